#include "commands/command.hpp"
#include "console/console.hpp"
#include "io/sound_system.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

constexpr std::string_view kCardRow = "{:>6}  {:>6}  {:>7}  {:>9}  {:<10}  {}\n";

std::string_view role_of(const SoundCard& card) {
  if (card.is_input_busy || card.is_output_busy) return "  (busy with another program)";
  if (card.is_default_input) return card.is_default_output ? "  (default input and output)" : "  (default input)";
  return card.is_default_output ? "  (default output)" : "";
}

void run_soundcards() {
  mute_sound_system();
  const SoundSystem system;
  if (system.cards().empty()) throw Failure("no sound card was found");
  write_results(fmt::format(kCardRow, "number", "inputs", "outputs", "rate (Hz)", "system", "name"));
  for (const SoundCard& card : system.cards()) {
    write_results(fmt::format(kCardRow, card.number < 0 ? "-" : std::to_string(card.number), card.input_channels,
                              card.output_channels, card.default_rate_hz, card.system,
                              printable(card.name).append(role_of(card))));
  }
}

}  // namespace

Command soundcards_command() {
  return {
      "soundcards", "List the sound cards", {"hartwave soundcards"}, [](Flags& /*flags*/) { return run_soundcards; }};
}

}  // namespace hartwave
