#include "broadcast_wav.hpp"

#include "analysis/stamps.hpp"
#include "recordings/bext.hpp"
#include "stack/byte_order.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

using namespace std::chrono;

constexpr std::int64_t kFirstChunkAt = 12;
constexpr std::int64_t kChunkHeadBytes = 8;
constexpr int kMaxChunks = 64;
/// The count of samples is finer than the time, but may be a time code that has nothing to do with the clock.
constexpr auto kLongestDisagreement = 2s;

std::string bytes_at(ByteStream& stream, std::int64_t offset, std::size_t count) {
  std::string bytes(count, '\0');
  bytes.resize(stream.read_at(offset, bytes));
  return bytes;
}

std::optional<Stamp> start_in(std::string_view body, int sample_rate_hz) {
  if (std::string_view ours = body; ours.starts_with(bext::kUtcLabel)) {
    ours.remove_prefix(bext::kUtcLabel.size());
    if (const std::optional<Stamp> stamp = take_stamp(ours)) return stamp;
  }
  // Any sign may stand between the numbers.
  const auto number_at = [&](std::size_t at, std::size_t digits) {
    return parse_all<int>(body.substr(at, digits)).value_or(-1);
  };
  const std::optional<Date> day =
      date_of_day(number_at(bext::kDateAt, 4), number_at(bext::kDateAt + 5, 2), number_at(bext::kDateAt + 8, 2));
  std::string time_text{body.substr(bext::kTimeAt, bext::kSampleCountAt - bext::kTimeAt)};
  time_text[2] = time_text[5] = ':';
  std::string_view rest = time_text;
  const std::optional<nanoseconds> time = take_written_stamp(rest).value_or(WrittenStamp{}).time;
  // Recorders whose clock was never set write the first day of 1970.
  if (!day || !time || *time >= 24h || *day == Date{}) return std::nullopt;
  const duration<double> counted{static_cast<double>(read_unsigned(body.substr(bext::kSampleCountAt, 8), false)) /
                                 sample_rate_hz};
  return Stamp{*day + (abs(counted - *time) < kLongestDisagreement ? round<Date::duration>(counted)
                                                                   : round<Date::duration>(*time))};
}

}  // namespace

std::optional<Stamp> broadcast_start(ByteStream& stream, int sample_rate_hz) {
  const std::string magic = stream.beginning(4);
  if ((magic != "RIFF" && magic != "RF64") || sample_rate_hz <= 0) return std::nullopt;
  std::int64_t at = kFirstChunkAt;
  for (int count = 0; count < kMaxChunks; ++count) {
    const std::string head = bytes_at(stream, at, kChunkHeadBytes);
    if (head.size() < kChunkHeadBytes || (head.starts_with("data") && !stream.size())) break;
    const auto length = static_cast<std::int64_t>(read_unsigned(std::string_view{head}.substr(4), false));
    if (head.starts_with("bext") && length >= bext::kDatesEnd) {
      const std::string body = bytes_at(stream, at + kChunkHeadBytes, bext::kDatesEnd);
      return body.size() == bext::kDatesEnd ? start_in(body, sample_rate_hz) : std::nullopt;
    }
    at += kChunkHeadBytes + length + length % 2;
  }
  return std::nullopt;
}

}  // namespace hartwave
