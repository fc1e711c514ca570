#include "servers/virtual_modem.hpp"

namespace hartwave {

void VirtualModem::advance(Time now, const RequestQueue::News& news) {
  const bool was_open = port_.is_open();
  const Bytes bytes = port_.read();
  if (was_open && !port_.is_open()) forget_master();

  for (const RequestQueue::Result& result : news.results) {
    if (result.client != client_) continue;
    if (result.reply) give(*result.reply);
    waiting_.pop_front();
    if (!waiting_.empty()) submit_first();
  }
  for (const link::Frame& burst : news.bursts) give(burst);

  // Bytes get the time of the previous read, so that a stall of this program does not look like a gap in the frame.
  for (const std::uint8_t byte : bytes) framer_.push(byte, last_look_);
  if (bytes.empty()) framer_.advance(now);
  last_look_ = now;
}

void VirtualModem::heard(const link::HeardFrame& heard) {
  const std::optional<link::Frame> request = heard.frame();
  if (!request || request->kind != link::FrameKind::kRequest || waiting_.size() >= kMaxWaitingRequests) return;
  // If a master repeats a request before the reply arrives, it expects one reply, and a write must run only once.
  if (!waiting_.empty() && waiting_.back() == *request) return;
  waiting_.push_back(*request);
  if (waiting_.size() == 1) submit_first();
}

void VirtualModem::give(const link::Frame& frame) const { port_.write(link::with_preambles(link::to_bytes(frame))); }

void VirtualModem::submit_first() { queue_.submit({.client = client_, .request = waiting_.front()}); }

void VirtualModem::forget_master() {
  queue_.withdraw(std::exchange(client_, queue_.new_client()));
  waiting_.clear();
  framer_ = link::ByteFramer{*this, kGapTime};
}

}  // namespace hartwave
