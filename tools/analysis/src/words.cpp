#include "analysis/words.hpp"
#include "analysis/dates.hpp"

#include <fmt/format.h>
#include <array>
#include <cmath>
#include <map>

namespace hartwave {
namespace {

/// What went wrong with frames and replies, whether or not an episode gives the cause.
std::vector<std::string> doubts_about(const std::vector<Talker>& talkers) {
  std::int64_t flawed = 0;
  std::int64_t unanswered = 0;
  std::map<int, bool> has_device;
  for (const Talker& talker : talkers) {
    flawed += talker.errors + talker.suspects;
    unanswered += talker.unanswered;
    has_device[talker.channel] |= talker.address.has_value();
  }
  std::vector<std::string> lines;
  if (flawed > 0)
    lines.push_back(fmt::format("No cause was found for the {} that went wrong.", counted(flawed, "frame", "frames")));
  for (const auto& [channel, is_heard] : has_device) {
    if (!is_heard)
      lines.push_back(has_device.size() > 1 ? fmt::format("No device was heard on channel {}.", channel)
                                            : "No device was heard.");
  }
  if (unanswered > 0)
    lines.push_back(fmt::format("No reply was heard to {}.", counted(unanswered, "request", "requests")));
  return lines;
}

void add_unknown_alarms(const std::vector<Talker>& talkers, std::vector<std::string>& lines) {
  // A master asks who a device is before it asks how it is.
  constexpr std::int64_t kUsualUnknownReplies = 8;
  std::vector<std::string> unknown;
  for (const Talker& talker : talkers) {
    const std::int64_t replies = talker.frames - talker.errors;
    if (!talker.address) continue;
    if (talker.alarm_known == 0) {
      unknown.push_back(talker.name);
    } else if (replies - talker.alarm_known > std::max(kUsualUnknownReplies, replies / 100)) {
      lines.push_back(fmt::format("Whether {} was in alarm is known for only {} % of its replies.", talker.name,
                                  100 * talker.alarm_known / replies));
    }
  }
  if (!unknown.empty())
    lines.push_back(fmt::format("Nothing that was heard says whether {} was in alarm.", join(unknown, ", ", " or ")));
}

}  // namespace

std::string_view name_of(link::FrameKind kind) {
  if (kind == link::FrameKind::kRequest) return "request";
  return kind == link::FrameKind::kReply ? "reply" : "burst";
}

std::string_view name_of(link::Master master) { return master == link::Master::kPrimary ? "primary" : "secondary"; }

std::string_view name_of(Episode::State state) {
  constexpr std::array kNames{"begin", "end", "open", "moment"};
  return kNames.at(static_cast<std::size_t>(state));
}

Origin origin_of(const Event& event) {
  return std::visit([](const auto& each) { return std::optional<Origin>{each.origin}.value_or(Origin{}); }, event);
}

std::string text_of(const Reading& reading) {
  return fmt::format("{:.6g}{}{}", reading.value, reading.unit.empty() ? "" : " ", reading.unit);
}

std::string peak_text(const Reading& peak) { return " Its highest reading was " + text_of(peak) + '.'; }

std::string no_end_text(std::string_view extent) { return fmt::format(" No end was heard in {}.", extent); }

std::vector<std::string> verdict_of(const Ending& ending) {
  const Duration length = ending.audio_length.value_or(Duration{}) + ending.outside;
  const Duration unheard = ending.unheard + ending.outside;
  if (length <= Duration{} || (ending.talkers.empty() && unheard == Duration{})) return {};
  const std::vector<std::string> doubts = doubts_about(ending.talkers);
  // Rounded down, so that no gap is hidden in "100 %".
  const double percent = std::floor(1000 * std::max(1 - to_seconds(unheard) / to_seconds(length), 0.0)) / 10;
  const std::string listening = fmt::format("for {} % of {}.", percent, length_text(length));
  const bool is_well = ending.troubles == 0 && doubts.empty() && !ending.talkers.empty();
  std::vector<std::string> lines{
      (is_well ? "Nothing wrong was found while hartwave was listening, which was " : "hartwave was listening ") +
      listening};
  if (ending.troubles == 0) lines.insert(lines.end(), doubts.begin(), doubts.end());
  for (const int channel : ending.silent_channels)
    lines.push_back(fmt::format("Nothing was heard on channel {}.", channel));
  add_unknown_alarms(ending.talkers, lines);
  return lines;
}

std::string address_text(link::Address address) {
  return address.is_long ? fmt::format("{:010X}", address.value) : std::to_string(address.value);
}

std::vector<std::string> problems_of(const FrameEvent& event) {
  std::vector<std::string> problems;
  problems.reserve(event.heard.problems.size() + event.message.problems.size());
  for (const link::Problem problem : event.heard.problems) problems.emplace_back(link::name_of(problem));
  problems.insert(problems.end(), event.message.problems.begin(), event.message.problems.end());
  return problems;
}

std::string cause_of(const link::HeardFrame& heard) {
  // After a parity error or a lost start, the byte count and the check byte may be what was misheard.
  const bool is_legible =
      heard.bad_bytes.empty() && link::parse_header(heard.bytes) && !heard.has(link::Problem::kNoStart);
  if (heard.integrity != link::Integrity::kDamaged || !is_legible) return "";
  const std::optional<std::size_t> size = link::frame_size(heard.bytes);
  if (!size) return "it ends before its byte count";

  Bytes all = heard.bytes;
  all.insert(all.end(), heard.trailing.begin(), heard.trailing.end());
  // A modem may add a stray byte or two while its carrier detect lags.
  constexpr std::size_t kMaxStrayBytes = 2;
  std::vector<std::string> causes;
  if (!heard.trailing.empty() && link::parse_frame(all)) {
    causes.emplace_back("with the bytes after the gap it is a valid frame");
  } else if (*size > all.size()) {
    causes.push_back(counted(static_cast<std::int64_t>(*size - all.size()), "byte is missing", "bytes are missing"));
  } else if (*size + kMaxStrayBytes < all.size()) {
    causes.push_back(fmt::format("{} more bytes follow than its byte count allows", all.size() - *size));
  } else if (const std::uint8_t error = link::check_byte(ByteView{all}.first(*size)); error != 0) {
    causes.push_back(
        fmt::format("the check byte is {:02X}, and should be {:02X}", all[*size - 1], all[*size - 1] ^ error));
  }
  const std::size_t count_index = link::header_size(all.front()) - 1;
  std::swap(all[count_index - 1], all[count_index]);
  if (all[count_index - 1] != all[count_index] && link::parse_frame(all)) {
    causes.push_back(
        fmt::format("with command and byte count swapped it is a valid frame of command {}", all[count_index - 1]));
  }
  return join(causes, "; ");
}

std::string counted(std::int64_t count, std::string_view one, std::string_view several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

std::string two_devices_text(const link::Frame& first, const link::Frame& second) {
  std::vector<std::string> addresses;
  for (const link::Frame* reply : {&first, &second}) {
    const auto identity = reply->command == 0 ? stack::parse_identity(stack::payload_of(*reply).data) : std::nullopt;
    if (identity) addresses.push_back(address_text(identity->address()));
  }
  return fmt::format("two devices answer at address {}{}{}", address_text(first.address), addresses.empty() ? "" : ": ",
                     join(addresses, " and "));
}

}  // namespace hartwave
