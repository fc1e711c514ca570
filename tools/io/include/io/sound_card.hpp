#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace hartwave {

struct SoundCard {
  int number = 0;
  std::string name;
  std::string system;  ///< ALSA, Core Audio, WASAPI and so on.
  int input_channels = 0;
  int output_channels = 0;
  int default_rate_hz = 0;
  bool is_default_input = false;
  bool is_default_output = false;
  bool is_input_busy = false;  ///< In use by another program, so it shows no channels.
  bool is_output_busy = false;
  std::string socket;  ///< Where it is plugged in. Empty if the system does not say.

  [[nodiscard]] bool has_input() const { return input_channels > 0 || is_input_busy; }
  [[nodiscard]] bool has_output() const { return output_channels > 0 || is_output_busy; }
};

enum class Direction { kInput, kOutput };

/// The card with this name, part of a name in any case, or number; the default card for an empty name.
/// Throws Failure if there is none, more than one, or it is busy.
[[nodiscard]] SoundCard choose_sound_card(std::span<const SoundCard> cards, const std::string& name,
                                          Direction direction);

/// An input and an output, by one name for both or by "IN,OUT". Throws in the same way.
[[nodiscard]] std::pair<SoundCard, SoundCard> choose_sound_cards(std::span<const SoundCard> cards,
                                                                 const std::string& names);

/// Finds an input again after it was unplugged. Another card of the same model is on another loop, and must not be
/// taken.
class CardFinder {
 public:
  /// `cards` lists all the cards that were present at the same time.
  CardFinder(SoundCard card, std::span<const SoundCard> cards);

  /// Null unless one of these is known to be the card.
  [[nodiscard]] const SoundCard* find_in(std::span<const SoundCard> cards);

 private:
  SoundCard card_;
  bool has_twin_ = false;
};

/// Adds what Linux knows and PortAudio does not: where each card is plugged in, and the cards that PortAudio leaves out
/// because another program has them. Elsewhere it changes nothing.
void add_alsa_facts(std::vector<SoundCard>& cards, const std::filesystem::path& root = "/");

}  // namespace hartwave
