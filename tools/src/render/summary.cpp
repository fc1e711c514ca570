#include "render/summary.hpp"

#include <fmt/core.h>

#include "render/words.hpp"
#include "text/escape.hpp"

namespace hartwave::tools {
namespace {

std::string describe(const stack::Device& device) {
  std::vector<std::string> facts;
  const std::string label = device.label();
  const std::string address = address_text(device.address);
  if (!label.ends_with(address)) facts.push_back("address " + address);
  if (const auto& identity = device.identity) {
    const std::string_view maker = identity->manufacturer ? stack::manufacturer_name(*identity->manufacturer) : "";
    if (!maker.empty()) facts.emplace_back(maker);
    facts.push_back(fmt::format("HART {}", identity->revision));
  }
  return printable(facts.empty() ? label : label + ": " + join(facts, ", "));
}

}  // namespace

std::string Summary::text(const Ending& ending, bool with_channels) const {
  std::int64_t total = 0;
  std::vector<std::string> counts;
  for (const auto& [integrity, count] : frames_) {
    total += count;
    counts.push_back(fmt::format("{} {}", count, link::name_of(integrity)));
  }
  const std::string length = ending.audio_length ? fmt::format(" in {:.1f} s", to_seconds(*ending.audio_length)) : "";
  std::string text = total == 0 && findings_.empty() ? "" : "\n";
  text += total == 0 ? fmt::format("No HART frames{}.\n", length)
                     : fmt::format("{} frame{}{}: {}.\n", total, total == 1 ? "" : "s", length, join(counts, ", "));

  if (!ending.devices.empty()) text += "Devices that answered:\n";
  for (const auto& [channel, device] : ending.devices) {
    text += fmt::format("  {}{}\n", with_channels ? fmt::format("ch{}  ", channel) : "", describe(device));
  }
  if (!findings_.empty()) text += "Findings:\n";
  for (const auto& [code, count] : findings_) text += fmt::format("  {} × {}\n", count, code);
  return text;
}

}  // namespace hartwave::tools
