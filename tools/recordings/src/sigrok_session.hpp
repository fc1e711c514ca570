#pragma once

#include <memory>

#include "byte_stream.hpp"
#include "hartwave/recordings/recording_options.hpp"
#include "sample_source.hpp"

namespace hartwave {

/// The analog channels of a .sr file, which is a zip archive. Throws Failure, also for any other zip archive.
[[nodiscard]] std::unique_ptr<SampleSource> open_sigrok_session(ByteStream& stream, const RecordingOptions& options,
                                                                const FindFunction& libzip);

}  // namespace hartwave
