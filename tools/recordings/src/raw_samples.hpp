#pragma once

#include <memory>

#include "byte_stream.hpp"
#include "recordings/sample_format.hpp"
#include "sample_source.hpp"

namespace hartwave {

/// Samples with no header, the channels taking turns. The stream must outlive it.
[[nodiscard]] std::unique_ptr<SampleSource> open_raw_samples(ByteStream& stream, SampleFormat sample_format,
                                                             double rate_hz, int channels);

}  // namespace hartwave
