#include "episodes/loop_watch.hpp"

#include <utility>

#include "analysis/episode_codes.hpp"
#include "analysis/readings.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

constexpr Duration kShortestLoopSilence = 10s;
constexpr Duration kSettlingTime = 10s;
constexpr Duration kPresenceInterval = 5s;
constexpr std::size_t kMaxDevices = 1024;

/// A check of the line complains in every window, though no event is given while a long frame is being heard.
constexpr EpisodeBook::Rules kOfTheLine{.hold = EpisodeBook::kUsualHold, .slack = 4s};
/// A check of bursts needs three from one sender, who may be one of fifteen.
constexpr EpisodeBook::Rules kOfBursts{.hold = 60s, .slack = 60s, .min_frames = 128};

bool is_of_the_line(Fault fault) {
  return fault == Fault::kClipping || fault == Fault::kHum || fault == Fault::kInterference || fault == Fault::kNoise ||
         fault == Fault::kStuckCarrier || fault == Fault::kWrongSampleRate;
}

}  // namespace

LoopWatch::LoopWatch(EpisodeBook& book, int channel)
    : book_(&book), channel_(channel), rhythm_(kShortestLoopSilence, {}) {}

bool LoopWatch::hear(const FrameEvent& event, Time time) {
  if (watches_silence_ && rhythm_.is_overdue(time)) {
    for (auto& [address, device] : devices_) device.excuse_until(time);
  }
  rhythm_.hear(time);
  book_->count_frame(channel_);
  book_->clear(key(episode::kLoopSilent), time);
  for (const Fault fault : {Fault::kNoSignal, Fault::kNoFrames}) book_->clear(key(code_of(fault)), time);

  const stack::Message& message = event.message;
  bool is_alarm_known = false;
  const bool is_answer = message.status && !message.status->is_communication_failure();
  DeviceWatch* const device =
      event.heard.is_usable() && (is_answer || !message.fields.empty()) ? watch_of(message, time) : nullptr;
  if (!last_arrival_) last_arrival_ = time;
  if (device != nullptr && is_answer) {
    const bool is_unheard = !device->last_answer();
    is_alarm_known = device->hear_answer(event, time);
    if (is_unheard) note_arrival(*device, time);
  }
  if (device != nullptr && !is_answer) device->hear_request(message);

  if (watches_silence_ && time >= next_presence_check_) {
    next_presence_check_ = time + kPresenceInterval;
    for (auto& [address, each] : devices_) each.check_presence(time);
  }
  return is_alarm_known;
}

void LoopWatch::hear_echo(const FrameEvent& event, Time time) {
  rhythm_.excuse_until(time);
  book_->clear(key(episode::kLoopSilent), time);
  const auto known = devices_.find(event.message.device.address);
  if (known == devices_.end() || !is_trusted_answer(event)) return;
  known->second.excuse_until(time);
  book_->clear(known->second.key(episode::kNoReply), time);
}

// Those that are heard one after the other at the start were there all along.
void LoopWatch::note_arrival(const DeviceWatch& device, Time time) {
  has_settled_ = has_settled_ || time - std::exchange(last_arrival_, time).value_or(time) > kSettlingTime;
  if (!has_settled_) return;
  book_->add_moment(device.key(episode::kNewDevice), time, device.subject(),
                    device.subject().label + " is heard for the first time.");
}

bool LoopWatch::is_news(const Complaint& complaint, Time now) { return !book_->is_open(key_of(complaint, now)); }

void LoopWatch::enter(const Complaint& complaint, Time now) {
  const EpisodeBook::Key its_key = key_of(complaint, now);
  const Time since = complaint.since.value_or(now);
  const DeviceWatch* const device = its_key.device && complaint.device ? watch_of(*complaint.device, now) : nullptr;
  EpisodeBook::Evidence evidence{since, device != nullptr ? std::optional{device->subject()} : std::nullopt};
  if (complaint.fault == Fault::kNoReply && device != nullptr) {
    evidence.count = complaint.count;
    book_->raise(its_key, {EpisodeBook::kUsualHold}, evidence);
    // The complaint may have waited, and the device have answered since.
    if (const auto answered = device->last_answer(); answered && *answered > since) book_->clear(its_key, *answered);
    return;
  }
  evidence.details = {complaint.text};
  if (complaint.fault == Fault::kNoSignal || complaint.fault == Fault::kNoFrames) {
    evidence.since = rhythm_.last();
    return book_->raise(its_key, {}, evidence);
  }
  evidence.count = is_of_the_line(complaint.fault) ? 0 : 1;
  book_->raise(its_key, is_of_the_line(complaint.fault) ? kOfTheLine : kOfBursts, evidence);
  book_->clear(its_key, since);
  if (!its_key.device) book_->prolong(its_key, since);
}

void LoopWatch::check_silence(Time now) {
  watches_silence_ = true;
  if (!rhythm_.is_overdue(now)) return;
  if (book_->is_open(key(code_of(Fault::kNoSignal))) || book_->is_open(key(code_of(Fault::kNoFrames)))) return;
  book_->raise(key(episode::kLoopSilent), {}, {rhythm_.last()});
}

void LoopWatch::excuse_until(Time time) {
  rhythm_.excuse_until(time);
  for (auto& [address, device] : devices_) device.excuse_until(time);
}

void LoopWatch::finish() {
  for (auto& [address, device] : devices_) device.finish();
}

DeviceWatch* LoopWatch::watch_of(const Subject& subject, Time now) {
  if (subject.address == link::Address::broadcast()) return nullptr;
  if (devices_.size() >= kMaxDevices && !devices_.contains(subject.address)) return nullptr;
  return &devices_.try_emplace(subject.address, *book_, channel_, subject, now).first->second;
}

DeviceWatch* LoopWatch::watch_of(const stack::Message& message, Time now) {
  const link::Address address = message.device.address;
  const link::Address called = message.frame.value().address;
  // A device that was known by its polling address alone has now given its long one.
  if (const auto polled = devices_.find(called); !called.is_long && address.is_long && polled != devices_.end()) {
    if (message.status) book_->clear(polled->second.key(episode::kNoReply), now);
    auto node = devices_.extract(polled);
    node.key() = address;
    devices_.insert(std::move(node));
  }
  const auto known = devices_.find(address);
  return known != devices_.end() ? &known->second : watch_of(subject_of(message), now);
}

EpisodeBook::Key LoopWatch::key_of(const Complaint& complaint, Time now) {
  EpisodeBook::Key of_loop = key(code_of(complaint.fault));
  // What the whole loop suffers from is no news of one device.
  if (!complaint.device || (complaint.fault != Fault::kNoReply && book_->is_open(of_loop))) return of_loop;
  const DeviceWatch* const device = watch_of(*complaint.device, now);
  return device != nullptr ? device->key(of_loop.code) : of_loop;
}

}  // namespace hartwave
