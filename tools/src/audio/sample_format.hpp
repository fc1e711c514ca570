#pragma once

#include <span>
#include <string_view>

#include "hartwave/link/frame.hpp"

namespace hartwave::tools {

/// One sample of a headerless stream, least significant byte first. An unsigned one rests at half its range.
enum class SampleFormat { kU8, kS16, kU16, kS32, kF32 };

/// "s16", or as other programs spell it: "s16le", "S16_LE". Throws Failure.
[[nodiscard]] SampleFormat parse_sample_format(std::string_view text);

[[nodiscard]] std::size_t sample_bytes(SampleFormat format);

/// Takes all whole samples off the front of `bytes`.
[[nodiscard]] std::vector<float> take_samples(Bytes& bytes, SampleFormat format);
/// Clips at ±1.
[[nodiscard]] Bytes pack_samples(std::span<const float> samples, SampleFormat format);

}  // namespace hartwave::tools
