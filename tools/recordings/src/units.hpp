#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hartwave {

enum class Quantity { kUnknown, kTime, kVoltage, kRate };

struct Unit {
  Quantity quantity = Quantity::kUnknown;
  double scale = 1;  ///< In seconds, volts or hertz.

  bool operator==(const Unit&) const = default;
};

/// The runs of letters in UTF-8 or Latin-1 text, with each way to write "micro" turned into "u".
[[nodiscard]] std::vector<std::string> words_of(std::string_view text);
[[nodiscard]] std::string ascii_lower(std::string_view text);
/// Turns the full-width brackets and letters of Chinese and Japanese text into ASCII.
[[nodiscard]] std::string with_narrow_forms(std::string_view text);

/// The unit that one of those words names: "ms", "Volt", "kHz", or the "MSa" of "MSa/s".
[[nodiscard]] Unit unit_named(std::string_view word);
/// The unit in a column's heading: "Time (ms)", "t_us", "U in mV", "V(out)", "V DC".
[[nodiscard]] Unit unit_in_heading(std::string_view heading);
/// Whether a heading is like "I (mA)", "loop_uA" or "I(R1)".
[[nodiscard]] bool names_current(std::string_view heading);

/// For messages: "2.5 GHz", "40 µs".
[[nodiscard]] std::string with_prefix(double value, std::string_view unit);

}  // namespace hartwave
