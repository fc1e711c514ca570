#include <algorithm>
#include <stdexcept>

#include "hartwave/stack/codec.hpp"
#include "stack/codes.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

constexpr std::size_t kNumberSize = 2;

void append(link::Frame& frame, ByteView bytes) {
  if (frame.data.size() + bytes.size() > kMaxDataBytes) throw std::length_error{"a frame holds 255 data bytes at most"};
  std::ranges::copy(bytes, std::back_inserter(frame.data));
}

bool is_bare_code(const Payload& payload, std::uint8_t code) {
  return payload.status && payload.status->response_code == code && payload.data.empty();
}

}  // namespace

bool Payload::is_success() const {
  return status && (status->response_code == 0 || (status->is_warning() && !data.empty()));
}

bool Payload::is_busy() const {
  return is_bare_code(*this, response::kBusy) || is_bare_code(*this, response::kDelayedResponseConflict);
}

bool Payload::is_delayed() const {
  return is_bare_code(*this, response::kDelayedResponseInitiated) ||
         is_bare_code(*this, response::kDelayedResponseRunning);
}

bool Payload::is_inconclusive() const {
  return is_delayed() || is_error_with_data() || (status && status->is_warning() && data.empty());
}

Payload payload_of(const link::Frame& frame) {
  Payload payload{.command = frame.command, .data = frame.data};
  if (frame.kind != link::FrameKind::kRequest) {
    if (payload.data.size() < kStatusSize) return payload;
    payload.status = Status{payload.data[0], payload.data[1]};
    payload.data = payload.data.subspan(kStatusSize);
  }
  if (frame.command == kExtendedCommand && payload.data.size() >= kNumberSize) {
    payload.command = static_cast<std::uint16_t>(read_big_endian(payload.data.first(kNumberSize)));
    payload.data = payload.data.subspan(kNumberSize);
  }
  return payload;
}

link::Frame make_request(link::Address address, std::uint16_t command, ByteView data, link::Master master) {
  const bool is_extended = command > 0xFF;
  link::Frame frame{.kind = link::FrameKind::kRequest, .master = master, .address = address};
  frame.command = is_extended ? kExtendedCommand : static_cast<std::uint8_t>(command);
  if (is_extended) frame.data = big_endian(command, kNumberSize);
  append(frame, data);
  return frame;
}

link::Frame make_reply(const link::Frame& request, Status status, ByteView data) {
  link::Frame frame = request;
  frame.kind = link::FrameKind::kReply;
  frame.data = {status.response_code, status.device_status};
  // After a communication error, the number that the device read is not to be trusted.
  if (request.command == kExtendedCommand && request.data.size() >= kNumberSize && !status.is_communication_error()) {
    append(frame, ByteView{request.data}.first(kNumberSize));
  }
  append(frame, data);
  return frame;
}

}  // namespace hartwave::stack
