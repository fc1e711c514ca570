#include "formats/frame_messages.hpp"

#include <algorithm>
#include <array>

#include "stack/byte_order.hpp"

namespace hartwave {
namespace {

using hart_ip::Id;
using hart_ip::Type;
using link::Integrity;
using link::Problem;

// The bits of an error message's status: one of these two, and below them the problems, lowest first.
constexpr std::uint8_t kDamagedBit = 0x40;
constexpr std::uint8_t kRepairedBit = 0x80;
/// Both together stand for a frame from another loop.
constexpr std::uint8_t kCrosstalkBits = kDamagedBit | kRepairedBit;
constexpr std::array kProblemBits{Problem::kParity,    Problem::kFraming, Problem::kCheckByte,
                                  Problem::kTruncated, Problem::kGap,     Problem::kAmbiguous};
constexpr std::uint8_t kTruncatedBit = 0x08;
constexpr std::uint32_t kChannelNetwork = 198U << 8U | 18U;

Type type_of(link::FrameKind kind) {
  if (kind == link::FrameKind::kBurst) return Type::kPublish;
  return kind == link::FrameKind::kRequest ? Type::kRequest : Type::kResponse;
}

link::HeardFrame doubtful_frame(const hart_ip::Message& message) {
  const bool is_repaired = (message.status & kRepairedBit) != 0 && link::parse_frame(message.body);
  link::HeardFrame heard{.integrity = is_repaired ? Integrity::kRepaired : Integrity::kDamaged, .bytes = message.body};
  for (std::size_t bit = 0; bit < kProblemBits.size(); ++bit) {
    if ((message.status >> bit & 1U) != 0) heard.problems.push_back(kProblemBits[bit]);
  }
  if (message.status >= kCrosstalkBits) {
    if (is_repaired && heard.problems.empty()) heard.integrity = Integrity::kOk;
    heard.problems.push_back(Problem::kCrosstalk);
  }
  return heard;
}

std::optional<link::HeardFrame> passed_frame(const Bytes& body) {
  const auto delimiter = std::ranges::find_if(body, [](std::uint8_t byte) { return byte != link::kPreamble; });
  if (delimiter == body.end() || !link::is_delimiter(*delimiter)) return std::nullopt;
  link::HeardFrame heard{.bytes = {delimiter, body.end()}, .preambles = static_cast<int>(delimiter - body.begin())};
  const std::size_t size = link::frame_size(heard.bytes).value_or(SIZE_MAX);
  if (size > heard.bytes.size()) {
    heard.problems.push_back(Problem::kTruncated);
    return heard;
  }
  if (link::check_byte(ByteView{heard.bytes}.first(size)) != 0) {
    heard.problems.push_back(Problem::kCheckByte);
    heard.trailing.assign(heard.bytes.begin() + size, heard.bytes.end());
  }
  heard.bytes.resize(size);
  if (heard.problems.empty()) heard.integrity = Integrity::kOk;
  return heard;
}

}  // namespace

hart_ip::Message message_for(const link::HeardFrame& heard, std::uint16_t sequence) {
  hart_ip::Message message{.id = Id::kPassThrough, .sequence = sequence, .body = heard.bytes};
  if (const auto frame = heard.frame(); frame && heard.is_usable()) {
    message.type = type_of(frame->kind);
    return message;
  }
  message.type = Type::kError;
  message.status = heard.integrity == Integrity::kRepaired ? kRepairedBit : kDamagedBit;
  for (std::size_t bit = 0; bit < kProblemBits.size(); ++bit) {
    if (heard.has(kProblemBits[bit])) message.status |= 1U << bit;
  }
  if (heard.has(Problem::kCrosstalk) && heard.frame()) message.status |= kCrosstalkBits;
  // No bit is left for a frame without a start, and it is a kind of truncated one.
  if (heard.has(Problem::kNoStart)) message.status |= kTruncatedBit;
  return message;
}

std::optional<link::HeardFrame> frame_in(const hart_ip::Message& message) {
  if (message.id != Id::kPassThrough || message.body.empty()) return std::nullopt;
  if (message.type == Type::kError && message.status >= kDamagedBit) return doubtful_frame(message);
  return message.type <= Type::kPublish ? passed_frame(message.body) : std::nullopt;
}

Bytes host_of_channel(int channel) {
  Bytes host;
  append_number(host, kChannelNetwork, 2);
  append_number(host, channel, 2);
  return host;
}

std::optional<int> channel_of_host(ByteView host) {
  if (host.size() != 4 || number_at(host, 0, 2) != kChannelNetwork || number_at(host, 2, 2) == 0) return std::nullopt;
  return static_cast<int>(number_at(host, 2, 2));
}

}  // namespace hartwave
