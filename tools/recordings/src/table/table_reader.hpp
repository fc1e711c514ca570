#pragma once

#include <memory>

#include "hartwave/recordings/recording_options.hpp"
#include "source/sample_source.hpp"
#include "table/text_lines.hpp"

namespace hartwave {

/// A table of an oscilloscope, an ADC or a circuit simulator, as evenly spaced samples without their steady part.
/// Throws Failure, here or when it is read.
[[nodiscard]] std::unique_ptr<SampleSource> open_table(ReadBytes read, const RecordingOptions& options);

}  // namespace hartwave
