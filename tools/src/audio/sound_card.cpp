#include "audio/sound_card.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <vector>

#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

constexpr const char* kHint = "`hartwave soundcards` lists them";

bool contains_in_any_case(const std::string& text, const std::string& part) {
  const auto same = [](unsigned char one, unsigned char other) { return std::tolower(one) == std::tolower(other); };
  return std::search(text.begin(), text.end(), part.begin(), part.end(), same) != text.end();
}

}  // namespace

SoundCard choose_sound_card(std::span<const SoundCard> cards, const std::string& name, Direction direction) {
  const bool input = direction == Direction::kInput;
  const char* const role = input ? "input" : "output";
  const bool is_number = std::ranges::all_of(name, [](unsigned char letter) { return std::isdigit(letter) != 0; });
  std::vector<SoundCard> matches;
  for (const SoundCard& card : cards) {
    if ((input ? card.input_channels : card.output_channels) == 0) continue;
    if (name.empty() && (input ? card.is_default_input : card.is_default_output)) return card;
    if (name == card.name || name == std::to_string(card.number)) return card;
    if (name.empty() || (!is_number && contains_in_any_case(card.name, name))) matches.push_back(card);
  }
  if (matches.size() == 1) return matches.front();
  if (name.empty() && matches.empty()) throw Failure(fmt::format("no sound card with an {} was found", role));
  if (name.empty()) throw Failure(fmt::format("no sound card is the default {}, so name one: {}", role, kHint));
  if (matches.empty()) throw Failure(fmt::format("no sound card with an {} is called \"{}\": {}", role, name, kHint));
  throw Failure(fmt::format("\"{}\" could be sound card {} ({}) or {} ({}): give its number", name, matches[0].number,
                            matches[0].name, matches[1].number, matches[1].name));
}

}  // namespace hartwave::tools
