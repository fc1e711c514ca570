#include "stack/state_reads.hpp"

#include <algorithm>

#include "hartwave/stack/catalog.hpp"
#include "stack/codes.hpp"

namespace hartwave::stack {

std::vector<std::uint16_t> state_commands(const Profile* profile) {
  std::vector<std::uint16_t> numbers{command::kReadAdditionalStatus};
  if (profile == nullptr) return numbers;
  const auto is_asked = [&](std::uint16_t number) {
    return number == command::kReadValues || std::ranges::count(numbers, number) > 0;
  };
  const auto is_plain_read = [&](std::uint16_t number) {
    const Command* const read = find_command(profile, number);
    return read != nullptr && read->effect == Effect::kRead && (read->request.empty() || read->request[0].optional);
  };
  for (const Sign& sign : profile->signs) {
    if (!sign.cleared_by.empty() || std::ranges::any_of(sign.commands, is_asked)) continue;
    const auto read = std::ranges::find_if(sign.commands, is_plain_read);
    if (read != sign.commands.end()) numbers.push_back(*read);
  }
  return numbers;
}

std::vector<std::uint16_t> StateReads::after(std::uint8_t device_status, const Profile* profile) const {
  std::vector<std::uint16_t> numbers = state_commands(profile);
  if ((device_status & (device_status::kMoreStatus | device_status::kMalfunction)) != 0) return numbers;
  const bool would_announce = profile != nullptr && profile->announces_status;
  std::erase_if(numbers, [&](std::uint16_t number) {
    return lacking_.contains(number) || (number == command::kReadAdditionalStatus && would_announce);
  });
  return numbers;
}

void StateReads::hear(const Payload& reply, const Profile* profile) {
  const bool is_in_manual = profile != nullptr && profile->command(reply.command) != nullptr;
  if (reply.status && reply.status->response_code == response::kNotImplemented && !is_in_manual)
    lacking_.insert(reply.command);
}

}  // namespace hartwave::stack
