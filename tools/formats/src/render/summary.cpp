#include "render/summary.hpp"

#include <fmt/format.h>

#include "analysis/words.hpp"
#include "render/phrases.hpp"

namespace hartwave {

std::string Summary::text(const Ending& ending, bool with_channels) const {
  std::int64_t total = 0;
  std::vector<std::string> counts;
  for (const auto& [integrity, count] : frames_) {
    total += count;
    counts.push_back(fmt::format("{} {}", count, link::name_of(integrity)));
  }
  const std::string length = ending.audio_length ? fmt::format(" in {:.1f} s", to_seconds(*ending.audio_length)) : "";
  std::string text = total == 0 && findings_.empty() ? "" : "\n";
  const auto frames = [](std::int64_t count) { return counted(count, "frame", "frames"); };
  const std::int64_t left_out = ending.frames_left_out;
  if (total > 0) {
    text += fmt::format("{}{}: {}.{}\n", frames(total), length, join(counts, ", "),
                        left_out > 0 ? fmt::format(" The filter left out {} more.", left_out) : "");
  } else if (left_out > 0) {
    text += fmt::format("{}{}, but none matches the filter.\n", frames(left_out), length);
  } else {
    text += fmt::format("No HART frames{}.\n", length);
  }

  if (!ending.devices.empty()) text += "Devices that answered:\n";
  for (const auto& [channel, device] : ending.devices) {
    text += fmt::format("  {}{}\n", with_channels ? fmt::format("ch{}  ", channel) : "", facts_of(device));
  }
  text += talker_table(ending.talkers, with_channels);
  if (!findings_.empty()) text += "Findings:\n";
  for (const auto& [code, repeats] : findings_) {
    text += fmt::format("  {}{}: see above, at {:.3f} s\n",
                        repeats.count > 1 ? fmt::format("{} × ", repeats.count) : "", code, to_seconds(repeats.first));
  }
  return text;
}

}  // namespace hartwave
