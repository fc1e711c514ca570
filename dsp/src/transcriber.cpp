#include "hartwave/dsp/transcriber.hpp"

#include <algorithm>
#include <optional>

#include "front_end/quick_detector.hpp"
#include "sequence/second_opinion.hpp"

namespace hartwave::dsp {
namespace {

constexpr Duration kLongestWait = std::chrono::milliseconds{900};
/// While the carrier lasts, its latest characters wait for what follows them, and its earlier ones give context.
constexpr Duration kContext = 4 * kCharacterTime;
/// With no parity or check byte to go by, characters are passed on only from a burst that can be read.
constexpr float kMinMeanConfidence = 0.25F;

bool is_good(const Reading& reading) {
  constexpr std::size_t kFewest = 3;
  const std::vector<Character>& characters = reading.characters;
  // The first may be cut short.
  return characters.size() >= kFewest &&
         std::all_of(characters.begin() + 1, characters.end(), std::mem_fn(&Character::is_valid)) &&
         mean_confidence(characters) > 2 * kMinMeanConfidence;
}

}  // namespace

class Transcriber::State : public CharacterSink {
 public:
  State(double sample_rate_hz, Framing framing, Sink sink, ReceiverKind kind)
      : receiver_(sample_rate_hz, framing, kind), sink_(std::move(sink)) {}

  void push(std::span<const float> samples) { receiver_.push(samples, *this); }

  void finish() {
    receiver_.finish(*this);
    wake();
  }

  void carrier_on(Time time) override {
    if (!start_) {
      start_ = time - kEdgeMargin;
      due_ = time + kLongestWait;
    }
    end_.reset();
    receiver_.wake_at(due_);
  }

  void character(const Character& /*provisional*/) override {}

  void carrier_off(Time time) override {
    end_ = time + kEdgeMargin;
    receiver_.wake_at(time + kCarrierHang);
  }

  void wake() override {
    if (!start_) return;
    const Time now = receiver_.now();
    pass_on(best_reading({*start_, end_.value_or(now)}), end_ ? Time::max() : now - kContext);
    start_.reset();
    if (end_) return;
    start_ = now - 4 * kContext;
    due_ = now + kLongestWait;
    receiver_.wake_at(due_);
  }

 private:
  // There is no check byte to go by, so the clearer reading wins.
  [[nodiscard]] Reading best_reading(TimeSpan stretch) const {
    Reading reading = receiver_.final_reading(stretch);
    if (!is_good(reading)) {
      if (Reading uncleaned = receiver_.reading_without_cleaning(stretch); is_good(uncleaned)) reading = uncleaned;
    }
    if (reading.characters.empty() || !std::ranges::all_of(reading.characters, is_sure))
      reading.characters = clearer_parts(reading.characters, receiver_.textbook_characters(stretch));
    return reading;
  }

  void pass_on(const Reading& reading, Time until) {
    if (mean_confidence(reading.characters) < kMinMeanConfidence) return;
    for (const Character& character : reading.characters) {
      if (character.span.start < passed_on_ - 2 * kBitTime || character.span.start > until) continue;
      passed_on_ = character.span.end;
      sink_(character);
    }
  }

  Receiver receiver_;
  Sink sink_;
  std::optional<Time> start_;  ///< Of what is still to be read.
  std::optional<Time> end_;    ///< Known once the carrier has gone.
  Time due_;
  Time passed_on_;
};

Transcriber::Transcriber(double sample_rate_hz, Framing framing, Sink sink, ReceiverKind kind)
    : state_(std::make_unique<State>(sample_rate_hz, framing, std::move(sink), kind)) {}
Transcriber::Transcriber(Transcriber&&) noexcept = default;
Transcriber& Transcriber::operator=(Transcriber&&) noexcept = default;
Transcriber::~Transcriber() = default;

void Transcriber::push(std::span<const float> samples) { state_->push(samples); }
void Transcriber::finish() { state_->finish(); }

}  // namespace hartwave::dsp
