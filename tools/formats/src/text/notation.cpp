#include "formats/notation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "hartwave/analysis/failure.hpp"
#include "hartwave/dsp/receiver.hpp"
#include "stack/strings.hpp"

#include "analysis/stamps.hpp"

namespace hartwave {

double parse_number(std::string_view text, double lowest, double highest) {
  // As strtod reads it in the C locale. from_chars takes no leading blank, "+" or "0x".
  std::string digits = ascii_lower(text.substr(std::min(text.find_first_not_of(" \t\n\r\v\f"), text.size())));
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.erase(0, 1);
  const std::size_t sign = digits.starts_with('-') ? 1 : 0;
  const bool is_hex = digits.compare(sign, 2, "0x") == 0 && digits[sign + 2] != '-';
  const auto number =
      is_hex ? parse_all<double>(digits.erase(sign, 2), std::chars_format::hex) : parse_all<double>(digits);
  if (number && *number >= lowest && *number <= highest) return *number;
  throw Failure(fmt::format("expected a number from {} to {}, not \"{}\"", lowest, highest, text));
}

double parse_seconds(std::string_view text, double lowest_s, double highest_s) {
  constexpr std::array<std::pair<std::string_view, double>, 7> kUnits{
      {{"ms", 1e-3}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}, {"w", 7 * 86400}}};
  const auto refusal = [&] {
    return Failure(
        fmt::format("expected a number from {} to {} seconds, or a duration such as 90s, 10m, 2h or 7d, not \"{}\"",
                    lowest_s, highest_s, text));
  };
  if (text.empty() || !is_ascii_letter(text.back()) || text.find_first_of("xX") != std::string_view::npos) try {
      return parse_number(text, lowest_s, highest_s);
    } catch (const Failure&) {
      throw refusal();
    }
  const bool is_negative = text.starts_with('-');
  double total_s = 0;
  for (std::string_view rest = text.substr(is_negative ? 1 : 0); !rest.empty();) {
    const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789."));
    rest.remove_prefix(digits.size());
    const std::string_view name{rest.begin(), std::ranges::find_if_not(rest, is_ascii_letter)};
    rest.remove_prefix(name.size());
    const auto* const unit = std::ranges::find_if(kUnits, [&](const auto& each) { return each.first == name; });
    const std::optional<double> count = parse_all<double>(digits);
    if (!count || unit == kUnits.end()) throw refusal();
    total_s += (is_negative ? -*count : *count) * unit->second;
  }
  if (total_s < lowest_s || total_s > highest_s) throw refusal();
  return total_s;
}

double parse_size(std::string_view text, double lowest_bytes) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
  std::string unit = ascii_lower(text.substr(digits.size()));
  if (unit.ends_with('b')) unit.pop_back();
  const bool is_binary = unit.size() == 2 && unit.ends_with('i');
  const std::size_t power = unit.empty() ? 0 : std::string_view{"-kmgt"}.find(unit[0], 1);
  const bool is_known = power != std::string_view::npos && (unit.size() < 2 || is_binary);
  const double bytes = is_known ? parse_all<double>(digits).value_or(0) * std::pow(is_binary ? 1024 : 1000, power) : 0;
  if (bytes >= lowest_bytes) return bytes;
  throw Failure(
      fmt::format("expected a size of {}k or more, such as 500M or 2G, not \"{}\"", lowest_bytes / 1000, text));
}

Date parse_date(std::string_view text, const Zone& zone) {
  std::string_view rest = text;
  if (const std::optional<Stamp> stamp = take_stamp(rest); stamp && rest.empty()) return stamp->in(zone);
  throw Failure(fmt::format(
      "expected a date from 1970 to 2199, such as 2027-03-04T23:55, with Z or +01:00 unless it is local, not \"{}\"",
      text));
}

unsigned parse_polling_address(std::string_view text) {
  if (const auto number = parse_all<unsigned>(text); number && *number <= link::kLastPollingAddress) return *number;
  throw Failure(fmt::format("expected a polling address from 0 to {}, not \"{}\"", link::kLastPollingAddress, text));
}

link::Address parse_address(std::string_view text) {
  constexpr std::size_t kLongAddressDigits = 10;
  if (text.size() <= 2) return link::Address::polling(parse_polling_address(text));
  const std::string_view digits = text.starts_with("0x") ? text.substr(2) : text;
  const auto bits = parse_all<std::uint64_t>(digits, 16);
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

namespace {

struct NumberPlace {
  double* target;
  double lowest;
  double highest;
};

NumberPlace frequency(double& hz) { return {&hz, 1, dsp::kHighestSampleRateHz / 2}; }
NumberPlace level(double& db) { return {&db, -100, 100}; }

// Numbers with colons between. Those after the first `least` may be left out.
void parse_numbers(std::string_view text, std::string_view form, std::size_t least,
                   std::initializer_list<NumberPlace> places) {
  const auto count = static_cast<std::size_t>(std::ranges::count(text, ':')) + 1;
  if (count < least || count > places.size()) throw Failure(fmt::format("expected {}, not \"{}\"", form, text));
  for (const NumberPlace& place : std::span{places}.first(count)) {
    const std::size_t colon = text.find(':');
    *place.target = parse_number(text.substr(0, colon), place.lowest, place.highest);
    text.remove_prefix(colon + 1);
  }
}

void require_rising(double lowest_hz, double highest_hz) {
  if (lowest_hz > highest_hz) throw Failure("give the lower frequency first");
}

}  // namespace

dsp::SteadyTone parse_tone(std::string_view text) {
  dsp::SteadyTone tone;
  parse_numbers(text, "HZ:DB, as in 50:20", 2, {frequency(tone.frequency_hz), level(tone.level_db)});
  return tone;
}

dsp::MainsBuzz parse_buzz(std::string_view text) {
  dsp::MainsBuzz buzz;
  parse_numbers(text, "HZ:DB[:DRIFT_HZ], as in 50:30:0.1", 2,
                {{&buzz.frequency_hz, 10, 1000}, level(buzz.level_db), {&buzz.drift_hz, 0, 5}});
  return buzz;
}

dsp::PulseTrain parse_pulses(std::string_view text) {
  dsp::PulseTrain pulses;
  double width_us = pulses.width_s * 1e6;
  parse_numbers(text, "PER_SECOND:DB[:MICROSECONDS[:RING_HZ]], as in 300:20", 2,
                {{&pulses.per_s, 1, 1e4}, level(pulses.level_db), {&width_us, 1, 1e5}, frequency(pulses.ring_hz)});
  pulses.width_s = width_us * 1e-6;
  if (pulses.width_s * pulses.per_s >= 1) throw Failure("a pulse must be shorter than the pulse period");
  return pulses;
}

dsp::DriveTone parse_drive(std::string_view text) {
  dsp::DriveTone drive;
  parse_numbers(text, "LOW_HZ:HIGH_HZ:DB[:HZ_PER_SECOND[:SECONDS]], as in 1400:2600:0:100", 3,
                {frequency(drive.lowest_hz),
                 frequency(drive.highest_hz),
                 level(drive.level_db),
                 {&drive.glide_hz_per_s, 0, 1e4},
                 {&drive.switch_s, 0, 3600}});
  require_rising(drive.lowest_hz, drive.highest_hz);
  return drive;
}

dsp::BandOfNoise parse_band(std::string_view text) {
  dsp::BandOfNoise band;
  parse_numbers(text, "LOW_HZ:HIGH_HZ:DB, as in 200:700:15", 3,
                {frequency(band.lowest_hz), frequency(band.highest_hz), level(band.level_db)});
  require_rising(band.lowest_hz, band.highest_hz);
  return band;
}

}  // namespace hartwave
