#include "text/notation.hpp"

#include <fmt/core.h>

#include <array>
#include <cstdlib>
#include <string>

#include "hartwave/dsp/receiver.hpp"
#include "system/failure.hpp"

namespace hartwave::tools {

double parse_number(std::string_view text, double lowest, double highest) {
  const std::string digits{text};
  char* end = nullptr;
  const double number = std::strtod(digits.c_str(), &end);
  if (!digits.empty() && *end == '\0' && number >= lowest && number <= highest) return number;
  throw Failure(fmt::format("expected a number from {} to {}, not \"{}\"", lowest, highest, text));
}

dsp::Framing parse_framing(std::string_view text) {
  constexpr std::array kParities = {dsp::Parity::kNone, dsp::Parity::kOdd, dsp::Parity::kEven};
  const std::size_t parity = text.size() == 3 ? std::string_view{"NOEnoe"}.find(text[1]) : std::string_view::npos;
  if (parity == std::string_view::npos || text[0] < '5' || text[0] > '8' || text[2] < '1' || text[2] > '2') {
    throw Failure(fmt::format(
        "expected 5 to 8 data bits, the letter N, O or E, and 1 or 2 stop bits, as in 8N1, not \"{}\"", text));
  }
  return {.data_bits = text[0] - '0', .parity = kParities[parity % kParities.size()], .stop_bits = text[2] - '0'};
}

dsp::SteadyTone parse_tone(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) throw Failure(fmt::format("expected HZ:DB, as in 50:20, not \"{}\"", text));
  return {.frequency_hz = parse_number(text.substr(0, colon), 1, dsp::kHighestSampleRateHz / 2),
          .level_db = parse_number(text.substr(colon + 1), -100, 100)};
}

}  // namespace hartwave::tools
