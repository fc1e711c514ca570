#include "master/polling.hpp"

namespace hartwave {

bool is_not_implemented(const stack::Exchange& exchange) {
  const auto reply = exchange.payload();
  return reply && reply->status && reply->status->response_code == response::kNotImplemented && reply->data.empty();
}

void Poller::poll(const stack::Host& host, const std::function<void(const stack::Exchange&)>& sink) {
  const stack::Exchange values = host.send(device_, command::kReadValues);
  sink(values);
  const auto reply = values.payload();
  if (!reply || !reply->status) return;
  const std::uint8_t status = reply->status->device_status;
  if (policy_ == StatusPolicy::kWhenAnnounced) {
    if ((status & (device_status::kMoreStatus | device_status::kMalfunction)) != 0)
      sink(host.send(device_, command::kReadAdditionalStatus));
    return;
  }
  for (const std::uint16_t number : state_reads_.after(status, device_.profile)) {
    const stack::Exchange exchange = host.send(device_, number);
    if (const auto payload = exchange.payload()) state_reads_.hear(*payload, device_.profile);
    sink(exchange);
  }
}

}  // namespace hartwave
