#pragma once

#include <memory>

#include "audio/sample_format.hpp"
#include "inputs/byte_stream.hpp"
#include "inputs/sample_source.hpp"

namespace hartwave::tools {

/// Samples with no header, the channels taking turns. The stream must outlive it.
[[nodiscard]] std::unique_ptr<SampleSource> open_raw_samples(ByteStream& stream, SampleFormat sample_format,
                                                             double rate_hz, int channels);

}  // namespace hartwave::tools
