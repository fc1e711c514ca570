#include "units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "stack/text.hpp"

namespace hartwave {
namespace {

struct Named {
  std::string_view name;
  double scale;
};

constexpr auto kSmallPrefixes = std::to_array<Named>({{"", 1},
                                                      {"m", 1e-3},
                                                      {"milli", 1e-3},
                                                      {"mili", 1e-3},
                                                      {"м", 1e-3},
                                                      {"毫", 1e-3},
                                                      {"u", 1e-6},
                                                      {"micro", 1e-6},
                                                      {"mikro", 1e-6},
                                                      {"мк", 1e-6},
                                                      {"微", 1e-6},
                                                      {"n", 1e-9},
                                                      {"nano", 1e-9},
                                                      {"н", 1e-9},
                                                      {"p", 1e-12}});
constexpr auto kLargePrefixes = std::to_array<Named>({{"", 1}, {"k", 1e3}, {"m", 1e6}, {"g", 1e9}});

constexpr auto kSeconds =
    std::to_array<std::string_view>({"s", "sec", "secs", "second", "seconds", "sek", "sekunde", "sekunden", "seconde",
                                     "secondes", "secondi", "seg", "segundo", "segundos", "с", "秒"});
constexpr auto kVolts = std::to_array<std::string_view>({"v", "volt", "volts", "vdc", "vac", "voltios", "В", "伏"});
constexpr auto kAmperes = std::to_array<std::string_view>({"a", "amp", "amps", "ampere", "amperes"});
constexpr auto kHertz = std::to_array<std::string_view>({"hz", "sa", "sps", "samples"});

/// 0 unless the word is one of the prefixes and then one of the names.
double scale_of(std::string_view word, const auto& prefixes, const auto& names) {
  for (const Named& prefix : prefixes) {
    if (word.starts_with(prefix.name) && std::ranges::count(names, word.substr(prefix.name.size())) != 0) {
      return prefix.scale;
    }
  }
  return 0;
}

bool is_letter(char32_t character) {
  const bool is_wide_punctuation = (character >= 0x2000 && character < 0x3040) || character >= 0xFE00;
  if (character >= 0xC0) return !is_wide_punctuation;
  return (character | 0x20U) >= 'a' && (character | 0x20U) <= 'z';
}

}  // namespace

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words(1);
  while (!text.empty()) {
    char32_t character = take_character(text);
    if (character == U'µ' || character == U'μ') character = 'u';
    if (is_letter(character)) {
      append_utf8(words.back(), character);
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

std::string ascii_lower(std::string_view text) {
  std::string lower{text};
  for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 'a' - 'A') : letter;
  return lower;
}

std::string with_narrow_forms(std::string_view text) {
  std::string narrow;
  while (!text.empty()) {
    char32_t character = take_character(text);
    if (character >= U'！' && character <= U'～') character -= U'！' - U'!';
    if (character == U'【' || character == U'〔') character = '[';
    append_utf8(narrow, character);
  }
  return narrow;
}

Unit unit_named(std::string_view word) {
  const std::string lower = ascii_lower(word);
  if (const double scale = scale_of(lower, kSmallPrefixes, kSeconds); scale > 0) return {Quantity::kTime, scale};
  if (const double scale = scale_of(lower, kSmallPrefixes, kVolts); scale > 0) return {Quantity::kVoltage, scale};
  if (const double scale = scale_of(lower, kLargePrefixes, kHertz); scale > 0) return {Quantity::kRate, scale};
  return {};
}

Unit unit_in_heading(std::string_view heading) {
  std::vector<std::string> words = words_of(heading);
  if (words.size() > 1 && (ascii_lower(words.back()) == "dc" || ascii_lower(words.back()) == "ac")) words.pop_back();
  // A lone "v" may as well stand for "value", and "PV" is a process variable.
  if (words.empty() || (words.size() == 1 && heading == "v") || ascii_lower(words.back()) == "pv") return {};
  const std::size_t bracket = heading.find_first_of("([");
  if (bracket != std::string_view::npos) {
    const std::vector<std::string> inside = words_of(heading.substr(bracket));
    const Unit unit = inside.empty() ? Unit{} : unit_named(inside.front());
    if (unit.quantity != Quantity::kUnknown) return unit;
    // SPICE names a node's voltage so.
    if (ascii_lower(heading.substr(0, bracket + 1)) == "v(") return {Quantity::kVoltage, 1};
  }
  return unit_named(words.back());
}

bool names_current(std::string_view heading) {
  const auto is_amperes = [](const std::string& word) {
    return scale_of(ascii_lower(word), kSmallPrefixes, kAmperes) > 0;
  };
  // A bare "A" names a channel.
  const auto is_more_than_a = [&](const std::string& word) { return word.size() > 1 && is_amperes(word); };
  const std::size_t bracket = std::min(heading.find_first_of("(["), heading.size());
  return heading.starts_with("I(") || std::ranges::any_of(words_of(heading.substr(bracket)), is_amperes) ||
         std::ranges::any_of(words_of(heading), is_more_than_a);
}

std::string with_prefix(double value, std::string_view unit) {
  constexpr std::array kPrefixes{"p", "n", "µ", "m", "", "k", "M", "G", "T"};
  const bool is_plain = !std::isnormal(value) || value < 0 || (unit == "s" ? value >= 1 : value < 1e4);
  const int thousands = is_plain ? 0 : static_cast<int>(std::clamp(std::floor(std::log10(value) / 3 + 1e-9), -4., 4.));
  return fmt::format("{:.6g} {}{}", value / std::pow(1e3, thousands), kPrefixes.at(thousands + 4), unit);
}

}  // namespace hartwave
