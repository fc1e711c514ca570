#pragma once

#include <deque>
#include <optional>

#include "hartwave/dsp/textbook_receiver.hpp"

namespace hartwave::dsp {

/// Runs the textbook receiver, and keeps what it hears until the full receiver's own clock has come as far.
class TextbookEvents final : private CharacterSink {
 public:
  TextbookEvents(double sample_rate_hz, Framing framing) : receiver_(sample_rate_hz, framing) {}

  void push(std::span<const float> samples) { receiver_.push(samples, *this); }

  /// Passes on what the textbook receiver had heard by this time: carriers to the sink, and characters to `take`.
  void deliver_until(Time time, CharacterSink& sink, auto take) {
    for (; !events_.empty() && events_.front().time <= time; events_.pop_front()) {
      const Event& event = events_.front();
      if (event.character) {
        take(*event.character);
      } else {
        carrier_since_ = event.is_on ? std::optional{std::max(event.time, Time{})} : std::nullopt;
        event.is_on ? sink.carrier_on(*carrier_since_) : sink.carrier_off(event.time);
      }
    }
  }

  /// As far as it has been delivered.
  [[nodiscard]] std::optional<Time> carrier_since() const { return carrier_since_; }

 private:
  struct Event {
    Time time;
    bool is_on = false;
    std::optional<Character> character{};
  };

  void carrier_on(Time time) override { events_.push_back({time, true}); }
  void carrier_off(Time time) override { events_.push_back({time, false}); }
  void character(const Character& heard) override { events_.push_back({heard.span.end, true, heard}); }

  TextbookReceiver receiver_;
  std::deque<Event> events_;
  std::optional<Time> carrier_since_;
};

}  // namespace hartwave::dsp
