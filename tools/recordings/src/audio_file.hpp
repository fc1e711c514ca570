#pragma once

#include <memory>

#include "byte_stream.hpp"
#include "sample_source.hpp"

namespace hartwave {

/// Audio in any form that libsndfile reads, whatever length its header claims. The stream must outlive it.
/// Null if libsndfile does not know the form. Throws Failure if it does, but cannot read it.
[[nodiscard]] std::unique_ptr<SampleSource> open_audio_file(ByteStream& stream);

}  // namespace hartwave
