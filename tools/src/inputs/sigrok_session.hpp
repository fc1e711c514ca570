#pragma once

#include <memory>

#include "inputs/byte_stream.hpp"
#include "inputs/recording_options.hpp"
#include "inputs/sample_source.hpp"

namespace hartwave::tools {

/// The analog channels of a .sr file, which is a zip archive. Throws Failure, also for any other zip archive.
[[nodiscard]] std::unique_ptr<SampleSource> open_sigrok_session(ByteStream& stream, const RecordingOptions& options);

}  // namespace hartwave::tools
