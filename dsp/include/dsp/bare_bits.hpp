#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "hartwave/dsp/receiver.hpp"

// For the laboratory: a receiver's inner signals, and its bits with no UART after them.
namespace hartwave::dsp {

enum class BitTiming {
  kRecovered,  ///< A bit clock follows the discriminator's edges, while there is a carrier.
  kKnown,      ///< Bit 0 starts at sample 0, and there are exactly 1200 a second.
};

struct Demodulation {
  std::vector<Stages> stages;
  std::vector<double> bit_times_s;  ///< The middle of each.
  std::vector<std::uint8_t> bits;
};

/// The textbook receiver decides each bit alone. The full one searches for the likeliest sequence, by the phase.
/// Throws std::invalid_argument for a rate out of range.
[[nodiscard]] Demodulation demodulate(std::span<const float> samples, double sample_rate_hz, ReceiverKind kind,
                                      BitTiming timing);

}  // namespace hartwave::dsp
