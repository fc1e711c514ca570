#include "text/notation.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cstdlib>
#include <string>

#include "hartwave/dsp/receiver.hpp"
#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

constexpr unsigned kLastPollingAddress = 63;
constexpr std::size_t kLongAddressDigits = 10;

std::optional<std::uint64_t> whole_number(std::string_view text, int base) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional{number} : std::nullopt;
}

}  // namespace

double parse_number(std::string_view text, double lowest, double highest) {
  const std::string digits{text};
  char* end = nullptr;
  const double number = std::strtod(digits.c_str(), &end);
  if (!digits.empty() && *end == '\0' && number >= lowest && number <= highest) return number;
  throw Failure(fmt::format("expected a number from {} to {}, not \"{}\"", lowest, highest, text));
}

unsigned parse_polling_address(std::string_view text) {
  if (const auto number = whole_number(text, 10); number && *number <= kLastPollingAddress) return *number;
  throw Failure(fmt::format("expected a polling address from 0 to {}, not \"{}\"", kLastPollingAddress, text));
}

link::Address parse_address(std::string_view text) {
  if (text.size() <= 2) return link::Address::polling(parse_polling_address(text));
  const std::string_view digits = text.starts_with("0x") ? text.substr(2) : text;
  const auto bits = whole_number(digits, 16);
  if (bits && digits.size() == kLongAddressDigits) return link::Address::unique(*bits);
  throw Failure(fmt::format("expected a polling address from 0 to 63, or ten hex digits, not \"{}\"", text));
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
