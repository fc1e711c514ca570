#include "io/sound_card.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

constexpr const char* kHint = "`hartwave soundcards` lists them";

/// ALSA ends a name with the card's position, as in "(hw:1,0)", which may change when the card is plugged in again.
std::string model_of(const SoundCard& card) { return card.name.substr(0, card.name.rfind(" (hw:")); }

std::vector<SoundCard> cards_called(std::span<const SoundCard> cards, const std::string& name, bool input) {
  const bool is_number = std::ranges::all_of(name, is_digit);
  std::vector<SoundCard> matches;
  for (const SoundCard& card : cards) {
    if (!(input ? card.has_input() : card.has_output())) continue;
    if (name.empty() && (input ? card.is_default_input : card.is_default_output)) return {card};
    if (name == card.name || name == std::to_string(card.number)) return {card};
    if (name.empty() || (!is_number && ascii_lower(card.name).find(ascii_lower(name)) != std::string::npos))
      matches.push_back(card);
  }
  return matches;
}

}  // namespace

SoundCard choose_sound_card(std::span<const SoundCard> cards, const std::string& name, Direction direction) {
  const bool input = direction == Direction::kInput;
  const char* const role = input ? "input" : "output";
  const std::vector<SoundCard> matches = cards_called(cards, name, input);
  if (matches.size() == 1) {
    const SoundCard& card = matches.front();
    if ((input ? card.input_channels : card.output_channels) > 0) return card;
    throw Failure(fmt::format("sound card \"{}\" is busy: another program has its {}", card.name, role));
  }
  if (name.empty() && matches.empty()) throw Failure(fmt::format("no sound card with an {} was found", role));
  if (name.empty()) throw Failure(fmt::format("no sound card is the default {}, so name one: {}", role, kHint));
  if (matches.empty()) throw Failure(fmt::format("no sound card with an {} is called \"{}\": {}", role, name, kHint));
  throw Failure(fmt::format(R"("{}" could be sound card "{}" or "{}": give more of its name)", name, matches[0].name,
                            matches[1].name));
}

std::pair<SoundCard, SoundCard> choose_sound_cards(std::span<const SoundCard> cards, const std::string& names) {
  // A name may have commas of its own, as "hw:1,0" does. So the first split that names an input and an output counts.
  std::size_t comma = cards_called(cards, names, true).empty() ? names.find(',') : std::string::npos;
  for (std::size_t at = comma; at != std::string::npos; at = names.find(',', at + 1)) {
    if (cards_called(cards, names.substr(0, at), true).empty()) break;
    comma = at;
    if (!cards_called(cards, names.substr(at + 1), false).empty()) break;
  }
  const bool is_pair = comma != std::string::npos;
  SoundCard input = choose_sound_card(cards, names.substr(0, comma), Direction::kInput);
  return {std::move(input), choose_sound_card(cards, is_pair ? names.substr(comma + 1) : names, Direction::kOutput)};
}

CardFinder::CardFinder(SoundCard card, std::span<const SoundCard> cards) : card_(std::move(card)) {
  static_cast<void>(find_in(cards));
}

const SoundCard* CardFinder::find_in(std::span<const SoundCard> cards) {
  const auto is_same_model = [&](const SoundCard& card) {
    return card.has_input() && model_of(card) == model_of(card_);
  };
  has_twin_ |= std::ranges::count_if(cards, is_same_model) > 1;
  const auto found = std::ranges::find_if(cards, [&](const SoundCard& card) {
    if (!is_same_model(card) || card.socket != card_.socket) return false;
    // One card may have several inputs. The number after the comma in the name tells them apart.
    const auto input_of = [](const SoundCard& each) { return each.name.substr(each.name.rfind(',') + 1); };
    return card.name == card_.name || (input_of(card) == input_of(card_) && (!card.socket.empty() || !has_twin_));
  });
  return found == cards.end() ? nullptr : &*found;
}

}  // namespace hartwave
