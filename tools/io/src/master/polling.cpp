#include "io/polling.hpp"

namespace hartwave {
namespace {}  // namespace

bool is_not_implemented(const stack::Exchange& exchange) {
  const auto reply = exchange.payload();
  return reply && reply->status && reply->status->response_code == response::kNotImplemented && reply->data.empty();
}

Poller::Poller(const stack::Contact& device, StatusPolicy policy)
    : device_(device),
      always_asks_status_(policy == StatusPolicy::kMissNothing &&
                          (device.profile == nullptr || !device.profile->announces_status)) {}

void Poller::poll(const stack::Host& host, const std::function<void(const stack::Exchange&)>& sink) {
  const stack::Exchange values = host.send(device_, command::kReadValues);
  sink(values);
  const auto reply = values.payload();
  if (!reply || !reply->status) return;
  const bool is_announced =
      (reply->status->device_status & (device_status::kMoreStatus | device_status::kMalfunction)) != 0;
  if (!is_announced && !always_asks_status_) return;

  const stack::Exchange status = host.send(device_, command::kReadAdditionalStatus);
  const bool is_in_manual =
      device_.profile != nullptr && device_.profile->command(command::kReadAdditionalStatus) != nullptr;
  if (is_not_implemented(status) && !is_in_manual) always_asks_status_ = false;
  sink(status);
}

}  // namespace hartwave
