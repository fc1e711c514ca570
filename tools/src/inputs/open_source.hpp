#pragma once

#include <memory>

#include "inputs/byte_stream.hpp"
#include "inputs/recording_options.hpp"
#include "inputs/sample_source.hpp"

namespace hartwave::tools {

/// Chooses the reader by the stream's content. The stream must outlive it. Throws Failure, with only the cause.
[[nodiscard]] std::unique_ptr<SampleSource> open_source(ByteStream& stream, const RecordingOptions& options);

}  // namespace hartwave::tools
