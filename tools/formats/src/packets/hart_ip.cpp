#include "formats/hart_ip.hpp"

#include "hartwave/analysis/failure.hpp"
#include "stack/byte_order.hpp"

namespace hartwave::hart_ip {
namespace {

constexpr std::uint8_t kNewestVersion = 2;
constexpr std::size_t kTermsBytes = 5;
/// FieldComm's server accepts no longer message.
constexpr std::size_t kLongestPlausibleBytes = 1024;

}  // namespace

Bytes to_bytes(const Message& message) {
  Bytes bytes{message.version, static_cast<std::uint8_t>(message.type), static_cast<std::uint8_t>(message.id),
              message.status};
  append_number(bytes, message.sequence, 2);
  append_number(bytes, kHeaderBytes + message.body.size(), 2);
  bytes.insert(bytes.end(), message.body.begin(), message.body.end());
  return bytes;
}

std::optional<Message> take_message(Bytes& stream) {
  if (stream.size() < kHeaderBytes) return std::nullopt;
  const std::size_t size = number_at(stream, 6, 2);
  if (stream[0] == 0 || stream[0] > kNewestVersion || size < kHeaderBytes) throw Failure("it does not speak HART-IP");
  if (stream.size() < size) return std::nullopt;
  Message message{.version = stream[0],
                  .type = static_cast<Type>(stream[1] & 0x0FU),
                  .id = static_cast<Id>(stream[2]),
                  .status = stream[3],
                  .sequence = static_cast<std::uint16_t>(number_at(stream, 4, 2)),
                  .body = {stream.begin() + kHeaderBytes, stream.begin() + size}};
  stream.erase(stream.begin(), stream.begin() + size);
  return message;
}

std::optional<std::size_t> plausible_length(ByteView bytes) {
  const auto type = static_cast<Type>(bytes[1]);
  const auto id = static_cast<Id>(bytes[2]);
  const std::size_t size = number_at(bytes, 6, 2);
  const bool is_known = bytes[0] >= 1 && bytes[0] <= kNewestVersion && (type <= Type::kError || type == Type::kRefusal);
  if (!is_known || size < kHeaderBytes || (type == Type::kRequest && bytes[3] != 0)) return std::nullopt;
  const std::size_t body_size = size - kHeaderBytes;
  bool fits = body_size == 0 && id <= Id::kPassThrough && id != Id::kInitiate;
  if (id == Id::kInitiate) fits = body_size == kTermsBytes;
  if (id == Id::kDirect || id == Id::kReadAuditLog) fits = body_size > 0 && size <= kLongestPlausibleBytes;
  if (id == Id::kPassThrough && body_size > 0) {
    const ByteView body = bytes.subspan(kHeaderBytes);
    const bool begins_well = body.empty() || body[0] == link::kPreamble || link::is_delimiter(body[0]);
    fits = begins_well && size <= kLongestPlausibleBytes;
  }
  return fits ? std::optional{size} : std::nullopt;
}

Bytes to_bytes(const SessionTerms& terms) {
  Bytes bytes;
  append_number(bytes, terms.master == link::Master::kPrimary ? 1 : 0, 1);
  append_number(bytes, terms.inactivity_time.count(), 4);
  return bytes;
}

std::optional<SessionTerms> parse_terms(ByteView body) {
  if (body.size() < kTermsBytes) return std::nullopt;
  return SessionTerms{.master = body[0] == 1 ? link::Master::kPrimary : link::Master::kSecondary,
                      .inactivity_time = std::chrono::milliseconds{number_at(body, 1, 4)}};
}

std::optional<std::string> initiate_error(std::uint8_t status) {
  switch (status) {
    case 0:
    case 8:   // It set another inactivity time.
    case 14:  // It speaks another version.
    case 30:  // An insecure session exists.
      return std::nullopt;
    case 2:
      return "it does not accept this type of master";
    case 5:
      return "the request was too short";
    case 9:
      return "its security is not set up";
    case 15:
      return "all its sessions are in use";
    case 16:
      return "a session exists already, or access is restricted";
    default:
      return "status " + std::to_string(status);
  }
}

}  // namespace hartwave::hart_ip
