#include "hartwave/link/byte_framer.hpp"

#include <algorithm>
#include <utility>

#include "frame_finder.hpp"

namespace hartwave::link {
namespace {

/// Because its carrier detect is late, a modem may add a stray byte or two to a frame.
constexpr Duration kDribbleTime = 3 * kCharacterTime;

}  // namespace

void ByteFramer::push(std::uint8_t byte, Time time, std::optional<Problem> fault) {
  advance(time);
  if (!carrier_) {
    if (time < dribble_until_ && (byte != kPreamble || fault)) return;
    carrier_ = true;
    sink_->carrier_on(time);
  }
  last_byte_ = time;
  take(byte, fault);
}

void ByteFramer::advance(Time now) {
  if (now < deadline()) return;
  // A gap and a lost carrier look the same from here.
  if (!frame_.bytes.empty()) frame_.problems.push_back(Problem::kTruncated);
  end_carrier();
}

void ByteFramer::take(std::uint8_t byte, std::optional<Problem> fault) {
  if (frame_.bytes.empty() && (frame_.preambles < kMinPreambles || !is_delimiter(byte))) {
    frame_.preambles = byte == kPreamble && !fault ? std::min(frame_.preambles + 1, 255) : 0;
    return;
  }
  if (fault) {
    frame_.bad_bytes.push_back(frame_.bytes.size());
    if (!frame_.has(*fault)) frame_.problems.push_back(*fault);
  }
  if (frame_.bytes.empty()) frame_.span.start = last_byte_ - kCharacterTime;
  frame_.span.end = last_byte_;
  frame_.bytes.push_back(byte);
  if (frame_size(frame_.bytes) != frame_.bytes.size()) return;

  if (check_byte(frame_.bytes) != 0) frame_.problems.push_back(Problem::kCheckByte);
  if (frame_.problems.empty()) frame_.integrity = Integrity::kOk;
  dribble_until_ = last_byte_ + kDribbleTime;
  end_carrier();
}

void ByteFramer::end_carrier() {
  const HeardFrame frame = std::exchange(frame_, {});
  carrier_ = false;
  sink_->carrier_off(last_byte_);
  if (!frame.bytes.empty()) sink_->heard(frame);
}

}  // namespace hartwave::link
