#include "diagnosis/talkers.hpp"

#include <algorithm>

#include "diagnosis/reply_check.hpp"
#include "render/words.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kMostTalkers = 256;
/// Noise makes up addresses without end, and must leave room for real ones.
constexpr std::size_t kMostClaimed = kMostTalkers / 2;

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

Talkers::Sums& Talkers::sums_of(const Key& key, bool is_sound) {
  if (const auto known = talkers_.find(key); known != talkers_.end()) return known->second;
  const bool has_room = key.index() == 0 || talkers_.size() < (is_sound ? kMostTalkers : kMostClaimed);
  return has_room ? talkers_[key] : unidentified_;
}

void Talkers::count(const FrameEvent& event) {
  if (event.heard.has(link::Problem::kCrosstalk)) return;
  const stack::Message& message = event.message;
  const bool is_sound = event.heard.integrity != link::Integrity::kDamaged;
  // A gateway sends a communication failure in the name of a device that is not there.
  Sums& sums = !message.frame || (message.status && message.status->is_communication_failure())
                   ? unidentified_
                   : sums_of(is_request(message) ? Key{message.frame->master} : message.device.address, is_sound);
  Talker& talker = sums.talker;
  ++talker.frames;
  if (event.heard.integrity != link::Integrity::kOk) ++talker.errors;
  if (!is_sound || &sums == &unidentified_) return;

  talker.name = name_of_sender(message);
  if (message.is_retry) {
    ++talker.retries;
    ++sums_of(message.device.address, false).talker.retries;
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

std::vector<Talker> Talkers::list(int channel, const Scale& scale) const {
  std::vector<Talker> list;
  Talker unidentified{
      .name = "unidentified", .frames = unidentified_.talker.frames, .errors = unidentified_.talker.errors};
  for (const auto& [key, sums] : talkers_) {
    if (sums.talker.name.empty()) {
      unidentified.frames += sums.talker.frames;
      unidentified.errors += sums.talker.errors;
      continue;
    }
    Talker& talker = list.emplace_back(sums.talker);
    if (talker.reply_times) talker.reply_times->mean /= sums.timed;
    if (auto& means = talker.signal) {
      for (double* sum : {&means->level_dbfs, &means->mark_hz, &means->space_hz, &means->baud}) {
        *sum /= static_cast<double>(sums.measured);
      }
      means->level_mvpp = scale.mvpp(means->level_dbfs);
    }
  }
  if (unidentified.frames > 0) list.push_back(unidentified);
  for (Talker& talker : list) talker.channel = channel;
  return list;
}

}  // namespace hartwave::tools
