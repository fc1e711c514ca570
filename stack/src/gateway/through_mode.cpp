#include "gateway/through_mode.hpp"

#include <algorithm>
#include <stdexcept>

namespace hartwave::stack::gateway {

link::Request through_request(const Database& database) {
  if (database.is_polling()) throw std::invalid_argument{"auto polling is on"};
  if (database.out[output::kThroughChannel] != 0) throw std::invalid_argument{"the only channel is 0"};
  const std::size_t length = to_registers(ByteView{database.out}.subspan(output::kThroughLength, 2)).front();
  if (length > kThroughBytes) throw std::invalid_argument{"the send length is above 284"};

  const ByteView bytes = ByteView{database.out}.subspan(output::kThroughData, length);
  const auto delimiter = std::ranges::find_if(bytes, [](std::uint8_t byte) { return byte != link::kPreamble; });
  const std::optional<link::Frame> frame = link::parse_frame({delimiter, bytes.end()});
  if (!frame || frame->kind != link::FrameKind::kRequest) {
    throw std::invalid_argument{"the send data is not one request with the right check byte"};
  }
  return {*frame, std::clamp(static_cast<int>(delimiter - bytes.begin()), link::kUsualPreambles, link::kMostPreambles)};
}

void show_through_reply(Database& database, const link::Outcome& outcome,
                        const std::optional<link::HeardFrame>& heard) {
  Bytes bytes;
  if (outcome.reply) {
    const Bytes frame = link::to_bytes(*outcome.reply);
    const int preambles = heard && heard->preambles > 0 ? heard->preambles : link::kUsualPreambles;
    bytes = link::with_preambles(frame, std::min(preambles, static_cast<int>(kThroughBytes - frame.size())));
  }
  const std::array length{static_cast<std::uint16_t>(bytes.size())};
  put(std::span{database.in}.subspan(input::kThroughLength, 2), from_registers(length));
  put(std::span{database.in}.subspan(input::kThroughData, kThroughBytes), bytes);
  ++database.in[outcome.reply ? input::kThroughReceiveCount : input::kThroughErrorCount];
}

}  // namespace hartwave::stack::gateway
