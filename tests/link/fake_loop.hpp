#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include "hartwave/link/station.hpp"

namespace hartwave::link {

/// A loop of whole frames on a fake clock, which leaps from one event to the next. Like a real receiver it is late:
/// it notices a carrier only after kCarrierDetectTime.
class FakeLoop {
 public:
  /// One transmission on the line.
  struct Talk {
    const Station* station = nullptr;  ///< Null for what a test says itself.
    Transmission transmission;
    bool collided = false;

    [[nodiscard]] Time start() const { return transmission.start; }
    [[nodiscard]] Time end() const { return transmission.end(); }
    [[nodiscard]] Time carrier_end() const { return end() + 2 * kBitTime; }
  };

  static Bytes bytes_of(const std::string& hex) {
    Bytes bytes;
    std::istringstream text(hex);
    for (unsigned byte = 0; text >> std::hex >> byte;) bytes.push_back(static_cast<std::uint8_t>(byte));
    return bytes;
  }

  /// May damage a frame as one station hears it. It returns false to lose the frame and leave only its carrier.
  std::function<bool(HeardFrame&)> fault;
  /// Is told of each transmission when it ends.
  std::function<void(const Talk&)> on_talk;

  void attach(Station& station, Duration round_trip = {}) {
    station.set_round_trip(round_trip);
    stations_.push_back(&station);
  }

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] int collisions() const { return collisions_; }

  /// Says a frame after a pause, and runs until all have heard it. Returns the end of its last stop bit.
  Time say(const std::string& hex, Duration pause = kCharacterTime) {
    const Transmission transmission{bytes_of(hex), kUsualPreambles, std::max(now_, quiet_since_ + pause)};
    put_on_line({nullptr, transmission});
    run_until(transmission.end() + kReportDelay);
    return transmission.end();
  }

  /// Runs until a station's frame has been sent and heard. Its bytes are empty if none comes in a minute.
  Talk next_talk() {
    last_talk_ = {};
    const Time limit = now_ + std::chrono::minutes{1};
    while (last_talk_.station == nullptr && step(limit)) {
    }
    return last_talk_;
  }

  void run_until(Time time) {
    while (step(time)) {
    }
  }

 private:
  static constexpr Duration kReportDelay = 4 * kBitTime;

  // Runs the next event or poll, unless that comes after the limit.
  bool step(Time limit) {
    Station* due = nullptr;
    Time time = events_.empty() ? Time::max() : events_.begin()->first;
    for (Station* station : stations_) {
      if (const Time poll = std::max(station->next_poll(), now_); poll < time) {
        time = poll;
        due = station;
      }
    }
    now_ = std::min(time, limit);
    if (time > limit) return false;
    if (due == nullptr) {
      events_.extract(events_.begin()).mapped()();
    } else if (std::optional<Transmission> transmission = due->poll(now_)) {
      put_on_line({due, std::move(*transmission)});
    }
    return true;
  }

  void put_on_line(Talk new_talk) {
    const auto talk = std::make_shared<Talk>(std::move(new_talk));
    std::erase_if(talks_, [&](const auto& other) { return other->carrier_end() < now_; });
    for (const auto& other : talks_) {
      if (other->start() >= talk->carrier_end() || talk->start() >= other->carrier_end()) continue;
      talk->collided = other->collided = true;
      ++collisions_;
    }
    talks_.push_back(talk);

    const Bytes& bytes = talk->transmission.bytes;
    const TimeSpan span{talk->end() - std::ssize(bytes) * kCharacterTime, talk->end()};
    const Time header_end = span.start + static_cast<int>(header_size(bytes.front())) * kCharacterTime;
    events_.emplace(talk->start() + kCarrierDetectTime, [this, talk] {
      if (carriers_++ > 0) return;
      for (Station* station : stations_) station->carrier_on(talk->start());
    });
    events_.emplace(header_end + kReportDelay, [this, talk, span] {
      const std::optional<Frame> header = parse_header(talk->transmission.bytes);
      if (!header || talk->collided) return;
      for (Station* station : stations_) station->foretold(*header, span);
    });
    events_.emplace(span.end + kReportDelay, [this, talk, span] { report(*talk, span); });
    events_.emplace(talk->carrier_end() + kCarrierDetectTime, [this, talk] {
      if (--carriers_ > 0) return;
      for (Station* station : stations_) station->carrier_off(talk->carrier_end());
    });
  }

  void report(const Talk& talk, TimeSpan span) {
    last_talk_ = talk;
    quiet_since_ = span.end;
    if (on_talk) on_talk(talk);
    if (talk.collided) return;
    HeardFrame frame{.span = span, .integrity = Integrity::kOk, .bytes = talk.transmission.bytes};
    if (check_byte(frame.bytes) != 0) {
      frame.integrity = Integrity::kDamaged;
      frame.problems = {Problem::kCheckByte};
    }
    for (Station* station : stations_) {
      if (!fault) {
        station->heard(frame);
      } else if (HeardFrame copy = frame; fault(copy)) {
        station->heard(copy);
      }
    }
  }

  std::vector<Station*> stations_;
  std::multimap<Time, std::function<void()>> events_;
  std::vector<std::shared_ptr<Talk>> talks_;
  Talk last_talk_;
  Time now_;
  Time quiet_since_;
  int carriers_ = 0;
  int collisions_ = 0;
};

}  // namespace hartwave::link
