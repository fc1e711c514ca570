#include "gateway/verdict.hpp"

#include <algorithm>
#include <array>

#include "hartwave/stack/catalog.hpp"
#include "hartwave/stack/codec.hpp"

namespace hartwave::stack::gateway {
namespace {

// The registers of a field that a reply lacks would read as 0, which for an alarm is all-clear.
bool lacks_fields(const Payload& payload, const Profile* profile) {
  const Command* command = find_command(profile, payload.command);
  const std::optional<int> revision = profile != nullptr ? profile->revision : std::nullopt;
  return command != nullptr && payload.command != 0 && !decode(command->reply, payload.data, revision).missing.empty();
}

ErrorStatus judge_damage(const link::HeardFrame& heard) {
  if (std::ranges::count(heard.bad_bytes, 0U) != 0) return ErrorStatus::kDelimiter;
  const bool is_cut = std::ranges::any_of(heard.problems, [](link::Problem problem) {
    return problem == link::Problem::kTruncated || problem == link::Problem::kGap || problem == link::Problem::kNoStart;
  });
  return is_cut ? ErrorStatus::kTooShort : ErrorStatus::kParity;
}

/// A valid frame that came in the reply's place. Other stations' normal traffic means only that no reply came.
ErrorStatus judge_other_frame(const link::Frame& request, const link::Frame& frame) {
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
  return link::judge_reply(request, frame) == link::Failure::kNoReply ? ErrorStatus::kTimeOut : ErrorStatus::kCommand;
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

ErrorStatus judge_content(const link::Frame& reply, const Profile* profile) {
  const Payload payload = payload_of(reply);
  if (!payload.status) return ErrorStatus::kTooShort;
  if (!payload.is_success()) return ErrorStatus::kResponseCode;
  if (reply.command == 0) {
    const std::optional<Identity> identity = parse_identity(payload.data);
    if (!identity) return ErrorStatus::kTooShort;
    if (!identity->fits(reply.address)) return ErrorStatus::kMasterBit;
  }
  return lacks_fields(payload, profile) ? ErrorStatus::kTooShort : ErrorStatus::kNone;
}

ErrorStatus judge(const link::Frame& request, const link::Outcome& outcome,
                  const std::optional<link::HeardFrame>& heard, const Profile* profile) {
  if (outcome.reply) return judge_content(*outcome.reply, profile);
  if (outcome.failure == link::Failure::kTwoReplies) return ErrorStatus::kMasterBit;
  if (heard) {
    const std::optional<link::Frame> frame = heard->integrity == link::Integrity::kOk ? heard->frame() : std::nullopt;
    return frame ? judge_other_frame(request, *frame) : judge_damage(*heard);
  }
  if (outcome.failure == link::Failure::kDamagedReply) return ErrorStatus::kParity;
  return outcome.failure == link::Failure::kWrongReply ? ErrorStatus::kCommand : ErrorStatus::kTimeOut;
}

bool is_from_stand_in(const link::Frame& reply) {
  const std::optional<Identity> identity = reply.command == 0 ? parse_identity(payload_of(reply).data) : std::nullopt;
  return identity && identity->device_type == kBridgeDeviceType && !reply.address.is_long;
}

bool is_worth_retrying(const link::Outcome& outcome) {
  if (!outcome.reply) return true;
  const Payload reply = payload_of(*outcome.reply);
  const bool was_garbled = reply.status && reply.status->is_communication_error() && reply.data.empty();
  return !reply.status || was_garbled || reply.is_busy() || reply.is_delayed();
}

}  // namespace hartwave::stack::gateway
