#pragma once

#include <functional>
#include <string_view>

#include "audio/audio.hpp"
#include "events/analysis_options.hpp"
#include "render/renderer.hpp"

namespace hartwave::tools {

/// The one path from audio to printed events, for files and sound cards alike. It runs until the source ends.
/// `print` gets whole lines as soon as they are known, and `tap` each block before it is decoded.
/// `also` gets each event as it is rendered.
void print_events(AudioSource& source, const AnalysisOptions& analysis, const stack::Catalog& catalog,
                  const RenderOptions& options, const std::function<void(std::string_view)>& print,
                  const std::function<void(const AudioBlock&)>& tap = {}, const EventSink& also = {});

}  // namespace hartwave::tools
