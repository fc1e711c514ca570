#pragma once

#include <span>
#include <string>

namespace hartwave::tools {

struct SoundCard {
  int number = 0;
  std::string name;
  std::string system;  ///< ALSA, Core Audio, WASAPI and so on.
  int input_channels = 0;
  int output_channels = 0;
  int default_rate_hz = 0;
  bool is_default_input = false;
  bool is_default_output = false;
};

enum class Direction { kInput, kOutput };

/// The card with this number, name or part of a name in any case; the default card for an empty name.
/// Throws Failure if there is none, or more than one.
[[nodiscard]] SoundCard choose_sound_card(std::span<const SoundCard> cards, const std::string& name,
                                          Direction direction);

}  // namespace hartwave::tools
