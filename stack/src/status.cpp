#include <algorithm>
#include <array>

#include "hartwave/stack/codec.hpp"
#include "text.hpp"

namespace hartwave::stack {
namespace {

struct ResponseCode {
  std::uint8_t code;
  std::string_view name;
};

// The codes that mean the same to every command. A command's table names the others.
constexpr std::array<ResponseCode, 18> kResponseCodes{{
    {0, "success"},
    {2, "invalid selection"},
    {3, "passed parameter too large"},
    {4, "passed parameter too small"},
    {5, "too few data bytes received"},
    {6, "device-specific command error"},
    {7, "write-protected"},
    {16, "access restricted"},
    {17, "invalid device variable index"},
    {18, "invalid unit code"},
    {19, "device variable not allowed for this command"},
    {20, "invalid extended command number"},
    {32, "busy"},
    {33, "delayed response started"},
    {34, "delayed response running"},
    {35, "delayed response dead"},
    {36, "delayed response conflict"},
    {64, "command not implemented"},
}};

using BitNames = std::array<std::string_view, 8>;

constexpr BitNames kCommunicationErrors{
    "bit 0", "buffer overflow", "communication failure", "check byte", "framing", "overrun", "parity", ""};
constexpr BitNames kDeviceStatus{"primary variable out of limits", "non-primary variable out of limits",
                                 "loop current saturated",         "loop current fixed",
                                 "more status available",          "cold start",
                                 "configuration changed",          "device malfunction"};

std::vector<std::string> set_bits(unsigned byte, const BitNames& names) {
  std::vector<std::string> set;
  for (std::size_t bit = 0; bit < names.size(); ++bit) {
    if ((byte >> bit & 1U) != 0) set.emplace_back(names[bit]);
  }
  return set;
}

}  // namespace

bool Status::is_warning() const {
  const unsigned code = response_code;
  return code == 8 || code == 14 || (code >= 24 && code <= 27) || code == 30 || code == 31 ||
         (code >= 96 && code <= 127);
}

std::string response_text(Status status, const Command* command) {
  const std::uint8_t code = status.response_code;
  if (status.is_communication_failure()) return "communication failure: no device was reached";
  if (status.is_communication_error()) {
    const auto faults = set_bits(code & 0x7FU, kCommunicationErrors);
    return faults.empty() ? "communication error" : "communication error: " + joined(faults);
  }
  if (command != nullptr) {
    const auto own = std::ranges::find(command->codes, code, &Named::number);
    if (own != command->codes.end()) return own->name;
  }
  const auto common = std::ranges::find(kResponseCodes, code, &ResponseCode::code);
  return common == kResponseCodes.end() ? "response code " + std::to_string(code) : std::string{common->name};
}

std::vector<std::string> device_status_flags(Status status) {
  return set_bits(status.is_communication_error() ? 0 : status.device_status, kDeviceStatus);
}

}  // namespace hartwave::stack
