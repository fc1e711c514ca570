#include "commands/polling.hpp"

namespace hartwave::tools {
namespace {

constexpr std::uint16_t kReadValues = 3;
constexpr std::uint16_t kReadAdditionalStatus = 48;
constexpr std::uint8_t kNotImplemented = 64;
constexpr unsigned kMoreStatusAvailable = 0x10;
constexpr unsigned kMalfunction = 0x80;

}  // namespace

bool is_not_implemented(const stack::Exchange& exchange) {
  const auto reply = exchange.payload();
  return reply && reply->status && reply->status->response_code == kNotImplemented && reply->data.empty();
}

Poller::Poller(const stack::Contact& device, StatusPolicy policy)
    : device_(device),
      always_asks_status_(policy == StatusPolicy::kMissNothing &&
                          (device.profile == nullptr || !device.profile->announces_status)) {}

void Poller::poll(const stack::Host& host, const std::function<void(const stack::Exchange&)>& sink) {
  const stack::Exchange values = host.send(device_, kReadValues);
  sink(values);
  const auto reply = values.payload();
  if (!reply || !reply->status) return;
  const bool is_announced = (reply->status->device_status & (kMoreStatusAvailable | kMalfunction)) != 0;
  if (!is_announced && !always_asks_status_) return;

  const stack::Exchange status = host.send(device_, kReadAdditionalStatus);
  const bool is_in_manual = device_.profile != nullptr && device_.profile->command(kReadAdditionalStatus) != nullptr;
  if (is_not_implemented(status) && !is_in_manual) always_asks_status_ = false;
  sink(status);
}

}  // namespace hartwave::tools
