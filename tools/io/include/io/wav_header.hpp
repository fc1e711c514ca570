#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "hartwave/analysis/audio.hpp"

namespace hartwave {

constexpr int kWavSampleBytes = 2;
/// A WAV file's lengths have 32 bits, and count its header too.
constexpr std::uint64_t kMaxWavDataBytes = 0xFFFF'FC00;

/// The header of 16-bit WAV. With `has_room_to_grow` it has a filler, and becomes RF64 of the same size once the data
/// is too long for WAV. If the length is unknown or does not fit, it says what readers take for "up to the end".
/// With a `start`, it is Broadcast WAV.
///
/// libsndfile 1.2 cannot do this. Opening a pipe for WAV fails with "does not support pipe write", and its RF64 falls
/// back to a WAV that simple readers refuse.
[[nodiscard]] std::string wav_header(const AudioFormat& format, std::optional<std::uint64_t> data_bytes,
                                     bool has_room_to_grow, std::optional<Date> start = {},
                                     std::string_view software = {});

}  // namespace hartwave
