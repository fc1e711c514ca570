#pragma once

#include <bit>
#include <cstdint>

#include "hartwave/dsp/time.hpp"

namespace hartwave::dsp {

constexpr double kMarkHz = 1200;   ///< A one, and the idle line.
constexpr double kSpaceHz = 2200;  ///< A zero.
constexpr double kBaud = 1200;

enum class Parity { kNone, kOdd, kEven };

/// How a UART wraps a byte. The default is HART's 8O1.
struct Framing {
  int data_bits = 8;  ///< 5 to 8.
  Parity parity = Parity::kOdd;
  int stop_bits = 1;  ///< 1 or 2. A receiver looks at the first only.

  /// The first stop bit's place in a character, whose start bit has place 0.
  [[nodiscard]] constexpr int stop_place() const { return 1 + data_bits + (parity == Parity::kNone ? 0 : 1); }

  /// The bits that carry `value`, from the start bit (lowest) to the first stop bit.
  [[nodiscard]] constexpr std::uint16_t wrap(std::uint8_t value) const {
    const unsigned data = value & ((1U << data_bits) - 1);
    const bool odd_ones = std::popcount(data) % 2 == 1;
    const bool parity_bit = parity != Parity::kNone && odd_ones == (parity == Parity::kEven);
    return static_cast<std::uint16_t>(data << 1U | (parity_bit ? 2U << data_bits : 0U) | 1U << stop_place());
  }

  bool operator==(const Framing&) const = default;
};

/// One UART character as it was heard.
struct Character {
  TimeSpan span;           ///< From the start bit's leading edge to the end of the first stop bit.
  std::uint16_t bits = 0;  ///< As on the wire: bit 0 is the start bit, and a mark is 1.
  Framing framing;
  float confidence = 1;  ///< How clear its least clear bit is: from 0 for a pure guess to 1 for no doubt.

  [[nodiscard]] constexpr std::uint8_t value() const {
    return static_cast<std::uint8_t>(bits >> 1U & ((1U << framing.data_bits) - 1));
  }
  [[nodiscard]] constexpr bool framing_error() const { return (bits >> framing.stop_place() & 1U) == 0; }
  [[nodiscard]] constexpr bool parity_error() const {
    return (bits | 1U << framing.stop_place()) != framing.wrap(value());
  }
  [[nodiscard]] constexpr bool is_valid() const { return !framing_error() && !parity_error(); }
  /// It is valid, and noise is most unlikely to have made it.
  [[nodiscard]] constexpr bool is_clear() const {
    constexpr float kClearConfidence = 0.8F;
    return is_valid() && confidence > kClearConfidence;
  }

  bool operator==(const Character&) const = default;
};

}  // namespace hartwave::dsp
