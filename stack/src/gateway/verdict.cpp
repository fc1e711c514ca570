#include "gateway/verdict.hpp"

#include <algorithm>
#include <array>

#include "hartwave/stack/catalog.hpp"
#include "hartwave/stack/codec.hpp"

namespace hartwave::stack::gateway {
namespace {

/// The loop current, a unit and the primary variable.
constexpr std::size_t kShortestCommand3Bytes = 9;

// Data alone does not make a code a warning: a device that sends its status last would pass a float's first byte.
bool is_warning(std::uint8_t code) {
  return code == 8 || code == 14 || (code >= 24 && code <= 27) || code == 30 || code == 31 ||
         (code >= 96 && code <= 127);
}

/// Busy, or one of the three codes of a delayed response.
bool asks_for_patience(std::uint8_t code) { return (code >= 32 && code <= 34) || code == 36; }

ErrorStatus judge_damage(const link::HeardFrame& heard) {
  if (std::ranges::count(heard.bad_bytes, 0U) != 0) return ErrorStatus::kDelimiter;
  const bool is_cut = std::ranges::any_of(heard.problems, [](link::Problem problem) {
    return problem == link::Problem::kTruncated || problem == link::Problem::kGap || problem == link::Problem::kNoStart;
  });
  return is_cut ? ErrorStatus::kTooShort : ErrorStatus::kParity;
}

/// A sound frame that came in the reply's place. Other stations' lawful traffic means only that no reply came.
ErrorStatus judge_stranger(const link::Frame& request, const link::Frame& frame) {
  switch (frame.kind) {
    case link::FrameKind::kBurst:
      return frame.burst_mode ? ErrorStatus::kTimeOut : ErrorStatus::kBurstBit;
    case link::FrameKind::kRequest:
      return frame.master == request.master ? ErrorStatus::kDelimiter : ErrorStatus::kTimeOut;
    case link::FrameKind::kReply:
      break;
  }
  if (frame.master != request.master || frame.address != request.address) return ErrorStatus::kMasterBit;
  if (!payload_of(frame).status) return ErrorStatus::kTooShort;
  return ErrorStatus::kCommand;
}

}  // namespace

std::string_view text_of(ErrorStatus status) {
  constexpr std::array kTexts{"no error",
                              "not executed",
                              "no reply in time",
                              "the reply is too short",
                              "the reply has a wrong delimiter",
                              "the reply has a wrong address or master bit",
                              "the reply has a wrong burst bit",
                              "the reply is to another command",
                              "the reply is damaged",
                              "the device reports an error"};
  return kTexts.at(static_cast<std::size_t>(status));
}

ErrorStatus judge_content(const link::Frame& reply) {
  const Payload payload = payload_of(reply);
  if (!payload.status) return ErrorStatus::kTooShort;
  const std::uint8_t code = payload.status->response_code;
  if (code != 0 && !(is_warning(code) && !payload.data.empty())) return ErrorStatus::kResponseCode;
  if (reply.command == 0 && !parse_identity(payload.data)) return ErrorStatus::kTooShort;
  if (reply.command == 3 && payload.data.size() < kShortestCommand3Bytes) return ErrorStatus::kTooShort;
  return ErrorStatus::kNone;
}

ErrorStatus judge(const link::Frame& request, const link::Outcome& outcome,
                  const std::optional<link::HeardFrame>& heard) {
  if (outcome.reply) return judge_content(*outcome.reply);
  if (heard) {
    const std::optional<link::Frame> frame = heard->integrity == link::Integrity::kOk ? heard->frame() : std::nullopt;
    return frame ? judge_stranger(request, *frame) : judge_damage(*heard);
  }
  if (outcome.failure == link::Failure::kDamagedReply) return ErrorStatus::kParity;
  return outcome.failure == link::Failure::kWrongReply ? ErrorStatus::kCommand : ErrorStatus::kTimeOut;
}

bool is_worth_retrying(const link::Outcome& outcome) {
  const std::optional<Status> status = outcome.reply ? payload_of(*outcome.reply).status : std::nullopt;
  return !status || status->is_communication_error() || asks_for_patience(status->response_code);
}

}  // namespace hartwave::stack::gateway
