#pragma once

#include <optional>

#include "analysis/dates.hpp"
#include "byte_stream.hpp"

namespace hartwave {

/// When a WAV file began, if it has a Broadcast WAV chunk that says. On a pipe, that must come before the samples.
[[nodiscard]] std::optional<Stamp> broadcast_start(ByteStream& stream, int sample_rate_hz);

}  // namespace hartwave
