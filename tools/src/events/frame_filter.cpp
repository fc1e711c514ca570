#include "events/frame_filter.hpp"

#include <algorithm>
#include <cctype>

#include "render/words.hpp"

namespace hartwave::tools {
namespace {

template <typename Entry>
bool allows(const std::vector<Entry>& entries, Entry value) {
  return entries.empty() || std::ranges::find(entries, value) != entries.end();
}

bool is_same_word(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

bool goes_by(const stack::Message& message, std::string_view name) {
  const stack::Device& device = message.device;
  const auto is_at = [&](link::Address address) { return is_same_word(name, address_text(address)); };
  return is_at(message.frame->address) || is_at(device.address) ||
         (!device.tag.empty() && is_same_word(name, device.tag)) ||
         (device.profile != nullptr && is_same_word(name, device.profile->name));
}

}  // namespace

bool FrameFilter::passes(const Event& event) const {
  const auto* const frame = std::get_if<FrameEvent>(&event);
  if (frame == nullptr) return true;
  if (!allows(integrities, frame->heard.integrity)) return false;
  const stack::Message& message = frame->message;
  if (!message.frame) return devices.empty() && commands.empty() && kinds.empty();
  return allows(commands, message.command) && allows(kinds, message.frame->kind) &&
         (devices.empty() || std::ranges::any_of(devices, [&](const auto& name) { return goes_by(message, name); }));
}

}  // namespace hartwave::tools
