#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "hartwave/link/frame.hpp"

// The messages of HART-IP version 1, for either end. No I/O.
namespace hartwave::hart_ip {

constexpr std::uint16_t kUsualPort = 5094;
constexpr std::size_t kHeaderBytes = 8;

enum class Type : std::uint8_t { kRequest = 0, kResponse = 1, kPublish = 2, kError = 3, kRefusal = 15 };
enum class Id : std::uint8_t {
  kInitiate = 0,
  kClose = 1,
  kKeepAlive = 2,
  kPassThrough = 3,
  kDirect = 4,
  kReadAuditLog = 5
};

struct Message {
  std::uint8_t version = 1;
  Type type = Type::kRequest;
  Id id = Id::kInitiate;
  std::uint8_t status = 0;
  std::uint16_t sequence = 0;  ///< Chosen by the client, and echoed.
  Bytes body;                  ///< For a pass-through message: one frame, from delimiter to check byte.

  bool operator==(const Message&) const = default;
};

[[nodiscard]] Bytes to_bytes(const Message& message);

/// Takes the first message off the front of a stream or datagram. Nothing until all of it is there.
/// Throws Failure if the bytes are not HART-IP, after which a stream cannot be followed.
[[nodiscard]] std::optional<Message> take_message(Bytes& stream);

/// The length of the message that begins here, if its header is just as HART-IP has them. This is for finding messages
/// among other bytes, so it is stricter than take_message(). The bytes must hold a whole header.
[[nodiscard]] std::optional<std::size_t> plausible_length(ByteView bytes);

/// The body of an initiate message, both ways.
struct SessionTerms {
  link::Master master = link::Master::kPrimary;
  std::chrono::milliseconds inactivity_time{};  ///< The server closes a session that is idle for so long.
};

[[nodiscard]] Bytes to_bytes(const SessionTerms& terms);
[[nodiscard]] std::optional<SessionTerms> parse_terms(ByteView body);

/// Why a server opened no session. Nothing for a status that is success or a warning.
[[nodiscard]] std::optional<std::string> initiate_error(std::uint8_t status);

}  // namespace hartwave::hart_ip
