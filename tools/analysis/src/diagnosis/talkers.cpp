#include "analysis/talkers.hpp"

#include <algorithm>
#include <utility>

#include "analysis/readings.hpp"
#include "analysis/words.hpp"
#include "diagnosis/reply_check.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kMaxTalkers = 1024;
/// Noise makes up addresses without end, and must leave room for real ones.
constexpr std::size_t kMaxClaimed = kMaxTalkers / 2;

bool is_request(const stack::Message& message) { return message.frame->kind == link::FrameKind::kRequest; }

std::string name_of_sender(const stack::Message& message) {
  return is_request(message) ? fmt::format("{} master", name_of(message.frame->master)) : message.device.label();
}

void add(Talker::Means& sums, const dsp::Signal& signal) {
  sums.level_dbfs += signal.level_dbfs;
  sums.mark_hz += signal.mark_hz;
  sums.space_hz += signal.space_hz;
  sums.baud += signal.baud;
}

}  // namespace

std::string sender_of(const FrameEvent& event) {
  if (event.heard.integrity == link::Integrity::kDamaged) return "";
  return (is_request(event.message) ? "the " : "") + name_of_sender(event.message);
}

void merge(Talker& sum, const Talker& later) {
  const double share =
      static_cast<double>(later.frames) / static_cast<double>(std::max<std::int64_t>(sum.frames + later.frames, 1));
  if (sum.signal && later.signal) {
    for (double Talker::Means::*const mean :
         {&Talker::Means::level_dbfs, &Talker::Means::mark_hz, &Talker::Means::space_hz, &Talker::Means::baud}) {
      *sum.signal.*mean = std::lerp(*sum.signal.*mean, *later.signal.*mean, share);
    }
    if (const auto& mvpp = later.signal->level_mvpp)
      sum.signal->level_mvpp = std::lerp(sum.signal->level_mvpp.value_or(*mvpp), *mvpp, share);
  }
  if (!sum.signal) sum.signal = later.signal;
  if (const auto& times = later.reply_times) {
    const Talker::ReplyTimes old = sum.reply_times.value_or(*times);
    sum.reply_times = {std::min(old.least, times->least),
                       old.mean + from_seconds(share * to_seconds(times->mean - old.mean)),
                       std::max(old.most, times->most)};
  }
  for (const Reading& reading : later.highest) keep_extreme(sum.highest, reading);
  for (std::int64_t Talker::*const count :
       {&Talker::frames, &Talker::errors, &Talker::retries, &Talker::suspects, &Talker::unanswered}) {
    sum.*count += later.*count;
  }
  sum.channel = later.channel;
  sum.name = later.name;
  sum.address = later.address;
}

Talkers::Sums& Talkers::Loop::sums_of(const Key& key, bool is_valid) {
  if (const auto known = talkers.find(key); known != talkers.end()) return known->second;
  const bool has_room = key.index() == 0 || talkers.size() < (is_valid ? kMaxTalkers : kMaxClaimed);
  return has_room ? talkers[key] : unidentified;
}

// A balance, since a HART-IP client may send several requests before the first reply.
void Talkers::Loop::count_unanswered(const FrameEvent& event) {
  last_asker.reset();
  const std::optional<link::Frame>& frame = event.message.frame;
  // Most addresses of a scan are silent.
  if (!frame || (event.message.command == 0 && !frame->address.is_long)) return;
  if (frame->kind == link::FrameKind::kRequest && event.heard.is_usable()) {
    ++talkers[frame->master].talker.unanswered;
    last_asker = frame->master;
  } else if (const auto asker = talkers.find(frame->master);
             frame->kind == link::FrameKind::kReply && asker != talkers.end()) {
    std::int64_t& unanswered = asker->second.talker.unanswered;
    unanswered = std::max<std::int64_t>(unanswered - 1, 0);
  }
}

void Talkers::Loop::forgive_last_request() {
  if (const auto asker = std::exchange(last_asker, std::nullopt)) --talkers[*asker].talker.unanswered;
}

void Talkers::count(const FrameEvent& event) {
  if (event.heard.has(link::Problem::kCrosstalk)) return;
  Loop& loop = loops_[event.origin.value_or(Origin{}).channel];
  // The rest of that exchange is in another recording.
  if (event.heard.has(link::Problem::kInputEdge)) return loop.forgive_last_request();
  loop.count_unanswered(event);
  const stack::Message& message = event.message;
  const bool is_valid = event.heard.integrity != link::Integrity::kDamaged;
  // A gateway sends a communication failure in the name of a device that is not there.
  Sums& sums = !message.frame || (message.status && message.status->is_communication_failure())
                   ? loop.unidentified
                   : loop.sums_of(is_request(message) ? Key{message.frame->master} : message.device.address, is_valid);
  Talker& talker = sums.talker;
  ++talker.frames;
  if (event.heard.integrity != link::Integrity::kOk) ++talker.errors;
  if (event.heard.is_usable() && !(message.problems.empty() && message.missing.empty())) ++talker.suspects;
  if (!is_valid || &sums == &loop.unidentified) return;

  talker.name = name_of_sender(message);
  if (event.heard.is_usable() && message.status) sums.device = message.device;
  if (!is_request(message)) talker.address = message.device.address;
  if (const auto reading = primary_variable_of(event)) keep_extreme(talker.highest, *reading);
  if (message.is_retry) {
    ++talker.retries;
    ++loop.sums_of(message.device.address, false).talker.retries;
  }
  if (const auto& signal = event.heard.signal) {
    if (sums.measured++ == 0) talker.signal = Talker::Means{};
    add(*talker.signal, *signal);
  }
  if (const std::optional<Duration> time = reply_time_of(event)) {
    const Talker::ReplyTimes old = talker.reply_times.value_or(Talker::ReplyTimes{.least = *time});
    talker.reply_times = {std::min(old.least, *time), old.mean + *time, std::max(old.most, *time)};
    ++sums.timed;
  }
}

void Talkers::Loop::list(int channel, const Scale& scale, std::vector<Talker>& list) const {
  Talker others{.channel = channel,
                .name = "unidentified",
                .frames = unidentified.talker.frames,
                .errors = unidentified.talker.errors};
  for (const auto& [key, sums] : talkers) {
    if (sums.talker.name.empty()) {
      others.frames += sums.talker.frames;
      others.errors += sums.talker.errors;
      continue;
    }
    Talker& talker = list.emplace_back(sums.talker);
    talker.channel = channel;
    if (key == last_asker) --talker.unanswered;
    if (talker.reply_times) talker.reply_times->mean /= sums.timed;
    if (auto& means = talker.signal) {
      for (double* sum : {&means->level_dbfs, &means->mark_hz, &means->space_hz, &means->baud}) {
        *sum /= static_cast<double>(sums.measured);
      }
      means->level_mvpp = scale.mvpp(means->level_dbfs);
    }
  }
  if (others.frames > 0) list.push_back(others);
}

std::vector<Talker> Talkers::list() const {
  std::vector<Talker> list;
  for (const auto& [channel, loop] : loops_) loop.list(channel, scale_, list);
  return list;
}

std::vector<Ending::HeardDevice> Talkers::devices() const {
  std::vector<Ending::HeardDevice> devices;
  for (const auto& [channel, loop] : loops_) {
    for (const auto& [key, sums] : loop.talkers) {
      if (sums.device) devices.push_back({channel, *sums.device});
    }
  }
  return devices;
}

}  // namespace hartwave
