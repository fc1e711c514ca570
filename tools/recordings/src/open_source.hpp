#pragma once

#include <memory>

#include "byte_stream.hpp"
#include "hartwave/recordings/recording_options.hpp"
#include "sample_source.hpp"

namespace hartwave {

/// Chooses the reader by the stream's content. The stream must outlive it. Throws Failure, with only the cause.
[[nodiscard]] std::unique_ptr<SampleSource> open_source(ByteStream& stream, const RecordingOptions& options,
                                                        const FindFunction& libzip);

}  // namespace hartwave
