#include "servers/serial_framing.hpp"

#include <modbus.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include "formats/hex.hpp"
#include "stack/strings.hpp"

namespace hartwave::modbus {
namespace {

/// A function code with its high bit set is some unit's exception.
bool is_request_for(std::uint8_t unit, ByteView frame) {
  return (frame[0] == unit || frame[0] == MODBUS_BROADCAST_ADDRESS) && frame[1] < 0x80;
}

Bytes unit_and_pdu(const Message& message) {
  Bytes bytes{message.unit};
  std::ranges::copy(message.pdu, std::back_inserter(bytes));
  return bytes;
}

/// The CRC is 0 over a frame that ends with its own correct CRC.
struct Crc {
  void add(std::uint8_t byte) {
    value ^= byte;
    for (int bit = 0; bit < 8; ++bit) value = (value & 1U) != 0 ? value >> 1U ^ 0xA001U : value >> 1U;
  }

  unsigned value = 0xFFFF;
};

/// RTU ends a frame with silence, but a USB adapter or a busy computer both adds silences and hides them. So a frame
/// may begin after any silence or any valid frame, and its length and CRC say where it ends.
class RtuFraming final : public SerialFraming {
 public:
  explicit RtuFraming(std::uint8_t unit) : unit_(unit) {}

  std::vector<Message> push(ByteView bytes, bool follows_silence) override {
    std::vector<Message> requests;
    if (follows_silence && !bytes.empty()) may_begin_ = true;
    for (const std::uint8_t byte : bytes) {
      if (std::exchange(may_begin_, false)) candidates_.emplace_back();
      std::erase_if(candidates_, [](const Candidate& each) { return each.bytes.size() == MODBUS_RTU_MAX_ADU_LENGTH; });
      if (std::optional<Message> request = extend(byte)) {
        requests.push_back(std::move(*request));
        candidates_.clear();
      }
    }
    return requests;
  }

  [[nodiscard]] Bytes wrap(const Message& reply) const override {
    Bytes bytes = unit_and_pdu(reply);
    Crc crc;
    for (const std::uint8_t byte : bytes) crc.add(byte);
    bytes.push_back(static_cast<std::uint8_t>(crc.value));
    bytes.push_back(static_cast<std::uint8_t>(crc.value >> 8U));
    return bytes;
  }

 private:
  static constexpr std::size_t kShortestFrameBytes = 4;

  struct Candidate {
    Bytes bytes;
    Crc crc;
  };

  std::optional<Message> extend(std::uint8_t byte) {
    for (auto& [bytes, crc] : candidates_) {
      bytes.push_back(byte);
      crc.add(byte);
      if (crc.value != 0 || bytes.size() < kShortestFrameBytes) continue;
      may_begin_ = true;
      // A frame whose last byte is 0 also has a valid CRC one byte early.
      const ByteView pdu = ByteView{bytes}.subspan(1, bytes.size() - 3);
      if (is_request_for(unit_, bytes) && pdu.size() >= request_size(pdu))
        return Message{bytes[0], {pdu.begin(), pdu.end()}};
    }
    return std::nullopt;
  }

  std::uint8_t unit_;
  bool may_begin_ = true;
  std::vector<Candidate> candidates_;  ///< Oldest first.
};

/// A colon, the bytes and their negated sum in hex, and CR LF.
class AsciiFraming final : public SerialFraming {
 public:
  explicit AsciiFraming(std::uint8_t unit) : unit_(unit) {}

  std::vector<Message> push(ByteView bytes, bool /*follows_silence*/) override {
    std::vector<Message> requests;
    for (const std::uint8_t byte : bytes) {
      if (byte == ':') {
        digits_.emplace();
      } else if (digits_ && is_hex_digit(byte) && digits_->size() < kMaxDigits) {
        digits_->push_back(static_cast<char>(byte));
      } else if (digits_ && byte != '\r') {
        if (std::optional<Message> request = byte == '\n' ? read(*digits_) : std::nullopt) requests.push_back(*request);
        digits_.reset();
      }
    }
    return requests;
  }

  [[nodiscard]] Bytes wrap(const Message& reply) const override {
    Bytes bytes = unit_and_pdu(reply);
    bytes.push_back(static_cast<std::uint8_t>(-sum_of(bytes)));
    const std::string line = ':' + to_hex(bytes) + "\r\n";
    return {line.begin(), line.end()};
  }

 private:
  static constexpr std::size_t kFewestDigits = 6;
  static constexpr std::size_t kMaxDigits = 2 * (MODBUS_MAX_PDU_LENGTH + 2);

  static std::uint8_t sum_of(ByteView bytes) {
    return static_cast<std::uint8_t>(std::accumulate(bytes.begin(), bytes.end(), 0));
  }

  [[nodiscard]] std::optional<Message> read(const std::string& digits) const {
    if (digits.size() < kFewestDigits || digits.size() % 2 != 0) return std::nullopt;
    const Bytes bytes = parse_hex(digits);
    if (sum_of(bytes) != 0 || !is_request_for(unit_, bytes)) return std::nullopt;
    return Message{bytes[0], {bytes.begin() + 1, bytes.end() - 1}};
  }

  std::uint8_t unit_;
  std::optional<std::string> digits_;  ///< Nothing between frames.
};

}  // namespace

std::unique_ptr<SerialFraming> make_framing(SerialProtocol protocol, std::uint8_t unit) {
  if (protocol == SerialProtocol::kRtu) return std::make_unique<RtuFraming>(unit);
  return std::make_unique<AsciiFraming>(unit);
}

}  // namespace hartwave::modbus
