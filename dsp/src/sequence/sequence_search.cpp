#include "sequence/sequence_search.hpp"

#include <array>

#include "math/kernels.hpp"

// Time runs in ticks of a sixteenth of a bit. Within a character a path's state is its place and its last two bits,
// and it moves a whole bit at a time, so the sixteen timings never meet and fill the lanes of one vector.
// Between characters a path moves tick by tick: it may start the next one, idle on a mark, or fall silent.
// Per-survivor processing: each path carries its own estimate of the carrier's phase. A clean bit scores 0.

namespace hartwave::dsp {
namespace {

using kernels::Evidence;
using kernels::Lanes;
using kernels::Survivors;

constexpr int kTicks = kernels::kLanes;
constexpr int kHistories = 4;
constexpr int kAfterStartBit = 0b10;

constexpr int kMaxSlip = 4;  // A quarter of a bit in a character follows a bit rate that is 2.3 % off.

constexpr float kImpossible = -1e9F;
constexpr float kSilenceCost = 0.5F;        // For each bit.
constexpr float kCarrierChangeCost = 0.6F;  ///< Keeps a path from turning the carrier on and off to fit noise.
constexpr float kBadStopCost = 1.0F;        ///< For a stop bit that is a space: a framing error.
constexpr float kPhaseJumpCost = 1.3F;      ///< For starting the phase estimate again, as lost samples need.

struct Path {
  float score = kImpossible;
  Complex phase;
  float size = 0;
};

/// Where a path between two characters can be.
enum class Between : std::uint8_t { kEnded, kIdle, kSilent };

/// The choices made at one tick, for the traceback.
struct Backpointers {
  std::uint8_t ended_history = 0;  ///< The last two bits of the best character that ends here.
  Between before_idle = Between::kSilent;
  Between before_silent = Between::kSilent;
  Between before_start = Between::kIdle;
  std::int8_t slip = 0;  ///< The character before the one that starts here ended this much later.
};

// In each lane. It has no branch, so that the compiler can use vectors.
void keep_better(const float* scores, float cost, int choice, Lanes& best_scores, std::array<int, kTicks>& choices) {
  for (int lane = 0; lane < kTicks; ++lane) {
    const float score = scores[lane] - cost;
    const int wins = -static_cast<int>(score > best_scores[lane]);
    choices[lane] = (choice & wins) | (choices[lane] & ~wins);
    best_scores[lane] = std::max(score, best_scores[lane]);
  }
}

class ViterbiSearch {
 public:
  ViterbiSearch(const Correlator& correlator, Framing framing, const Trust& trust)
      : correlator_(correlator),
        trust_(trust),
        stop_place_(framing.stop_place()),
        tick_samples_(correlator.tuning().bit_samples() / kTicks),
        tick_fade_(std::pow(trust.fade, 1.0F / kTicks)),
        steps_(static_cast<Index>(correlator.size() / correlator.tuning().bit_samples()) + 2),
        backpointers_((steps_ + 1) * kTicks),
        second_won_(steps_) {
    if (framing.stop_bits > 1) trust_.gap_cost = 0;  // The second stop bit is a gap that always comes.
    const Tuning& tuning = correlator.tuning();
    const float mean_power = (tuning.mark_gain * tuning.mark_gain + tuning.space_gain * tuning.space_gain) / 2;
    for (const int bit : {0, 1}) {
      const float gain = bit == 1 ? tuning.mark_gain : tuning.space_gain;
      weights_[bit] = gain / mean_power;
      evidence_[bit] = {.cost = kSilenceCost + gain * gain / mean_power / 2,
                        .turn = bit == 1 ? 1 : phasor(tuning.space_turns()),
                        .jump_cost = kPhaseJumpCost};
      next_sums_[bit] = correlator.sums_from<kTicks>(bit == 1, 0);
      for (int lane = 0; lane < kTicks; ++lane)
        lane_turns_[bit][lane] = bit == 1 ? 1 : correlator.space_turn(lane * tick_samples_);
    }
    ended_scores_.fill(kImpossible);
    no_paths_.score.fill(kImpossible);
    for (auto& place : inside_) place.fill(no_paths_);
  }

  std::vector<PlacedCharacter> run() {
    for (Index step = 0; step < steps_; ++step) {
      gather_evidence(step);
      // From the last place back, so that each still finds the one before it as the last step left it.
      for (int place = stop_place_; place > 0; --place) extend_place(step, place);
      end_characters(step);
      start_characters(step);
    }
    return trace_back();
  }

 private:
  // Each running sum serves three times: for the bit that ends at its tick, the one that starts there, and for idle.
  void gather_evidence(Index step) {
    const double start = static_cast<double>(step * kTicks) * tick_samples_;
    last_mark_sum_ = sums_[1].back();
    sums_ = next_sums_;
    for (const int bit : {0, 1}) {
      next_sums_[bit] = correlator_.sums_from<kTicks>(bit == 1, start + kTicks * tick_samples_);
      const Complex weight = weights_[bit] * (bit == 1 ? 1 : correlator_.space_turn(start));
      for (int lane = 0; lane < kTicks; ++lane) {
        const Complex z = weight * lane_turns_[bit][lane] * (next_sums_[bit][lane] - sums_[bit][lane]);
        evidence_[bit].real[lane] = z.real();
        evidence_[bit].imag[lane] = z.imag();
        evidence_[bit].size[lane] = magnitude(z);
      }
    }
  }

  void extend_place(Index step, int place) {
    const auto& before = inside_[place - 1];
    for (int history = 0; history < kHistories; ++history) {
      const float fade = trust_.fade * trust_.share_between(history / 2 == 1, history % 2 == 1);
      second_won_[step][place][history] = kernels::extend(before[history / 2], before[history / 2 + kHistories / 2],
                                                          evidence_[history % 2], fade, inside_[place][history]);
    }
  }

  // The stop bits that begin in this step end in the next.
  void end_characters(Index step) {
    const auto& last = inside_[stop_place_];
    Lanes best_scores;
    std::array<int, kTicks> best{};
    best_scores.fill(kImpossible);
    for (int history = 0; history < kHistories; ++history) {
      keep_better(last[history].score.data(), history % 2 == 0 ? kBadStopCost : 0, history, best_scores, best);
    }
    std::shift_left(ended_scores_.begin(), ended_scores_.end(), kTicks);
    std::ranges::copy(best_scores, ended_scores_.end() - kTicks);
    for (int lane = 0; lane < kTicks; ++lane) {
      const Index tick = (step + 1) * kTicks + lane;
      const Survivors& paths = last[best[lane]];
      ended(tick) = {best_scores[lane], {paths.real[lane], paths.imag[lane]}, paths.size[lane]};
      backpointers_[tick].ended_history = static_cast<std::uint8_t>(best[lane]);
    }
  }

  void start_characters(Index step) {
    Lanes best_scores;
    std::array<int, kTicks> best_slips{};
    best_scores.fill(kImpossible);
    for (int slip = -kMaxSlip; slip <= kMaxSlip; ++slip) {
      keep_better(&ended_scores_[kTicks + slip], trust_.slip_cost * static_cast<float>(std::abs(slip)), slip,
                  best_scores, best_slips);
    }
    Survivors ready;
    for (int lane = 0; lane < kTicks; ++lane) {
      const Index tick = step * kTicks + lane;
      if (tick > 0) wait_one_tick(tick, sums_[1][lane] - (lane == 0 ? last_mark_sum_ : sums_[1][lane - 1]));
      const float best_score = best_scores[lane];
      const int best_slip = best_slips[lane];
      Path best = idle_;
      if (best_score > idle_.score) {
        best = ended(tick + best_slip);
        best.score = best_score;
        backpointers_[tick].before_start = Between::kEnded;
        backpointers_[tick].slip = static_cast<std::int8_t>(best_slip);
      }
      ready.score[lane] = best.score;
      ready.real[lane] = best.phase.real();
      ready.imag[lane] = best.phase.imag();
      ready.size[lane] = best.size;
    }
    kernels::extend(ready, no_paths_, evidence_[0], trust_.fade * trust_.change_share, inside_[0][kAfterStartBit]);
  }

  // Brings the idle and the silent path up to this tick.
  void wait_one_tick(Index tick, Complex mark) {
    Backpointers& choice = backpointers_[tick];
    const Path& just_ended = ended(tick - 1);
    const float was_silent = silent_;
    // Idle that leads to silence was the burst's tail, and no gap. Else a gap before the last character would be free.
    const float tail_score = idle_.score + idle_gap_cost_;
    if (const float best = std::max(tail_score, just_ended.score); best - kCarrierChangeCost > silent_) {
      silent_ = best - kCarrierChangeCost;
      choice.before_silent = best == tail_score ? Between::kIdle : Between::kEnded;
    }
    silent_ -= kSilenceCost / kTicks;

    choice.before_idle = Between::kIdle;
    if (just_ended.score - trust_.gap_cost > idle_.score) {
      idle_ = {just_ended.score - trust_.gap_cost, just_ended.phase, just_ended.size};
      idle_gap_cost_ = trust_.gap_cost;
      choice.before_idle = Between::kEnded;
    }
    if (was_silent - kCarrierChangeCost > idle_.score) {
      idle_ = {.score = was_silent - kCarrierChangeCost};
      idle_gap_cost_ = 0;
      choice.before_idle = Between::kSilent;
    }
    const Complex phase = tick_fade_ * idle_.phase + weights_[1] * mark;
    const float size = magnitude(phase);
    idle_ = {idle_.score + size - tick_fade_ * idle_.size - evidence_[1].cost / kTicks, phase, size};
  }

  // A character that the stretch cuts short is left out: the path ends in the silence that follows.
  [[nodiscard]] std::vector<PlacedCharacter> trace_back() const {
    std::vector<PlacedCharacter> characters;
    Between state = Between::kSilent;
    for (Index tick = steps_ * kTicks - 1; tick > 0;) {
      if (state != Between::kEnded) {
        state = state == Between::kIdle ? backpointers_[tick].before_idle : backpointers_[tick].before_silent;
        --tick;
        continue;
      }
      unsigned history = backpointers_[tick].ended_history;
      unsigned bits = 0;
      for (int place = stop_place_; place > 0; --place) {
        tick -= kTicks;
        bits |= history % 2 << place;
        history = history / 2 + (second_won_[tick / kTicks][place][history] >> tick % kTicks & 1U) * (kHistories / 2);
      }
      tick -= kTicks;
      characters.push_back({static_cast<double>(tick) * tick_samples_, static_cast<std::uint16_t>(bits)});
      state = backpointers_[tick].before_start;
      tick += backpointers_[tick].slip;
    }
    std::reverse(characters.begin(), characters.end());
    return characters;
  }

  Path& ended(Index tick) { return ended_[static_cast<std::size_t>(tick) % ended_.size()]; }

  std::array<Evidence, 2> evidence_{};  ///< For a space and for a mark.
  std::array<std::array<Survivors, kHistories>, kMaxPlaces> inside_{};
  Survivors no_paths_{};
  const Correlator& correlator_;
  Trust trust_;
  int stop_place_;
  double tick_samples_;
  float tick_fade_;
  Index steps_;
  std::array<float, 2> weights_{};
  std::array<Path, 4 * kTicks> ended_;            ///< The best character that ends at each tick around now.
  std::array<float, 3 * kTicks> ended_scores_{};  ///< Their scores, from the last step's ticks to the next one's.
  using Ticks = std::array<std::array<Complex, kTicks>, 2>;  ///< For each tone.
  Ticks sums_{};
  Ticks next_sums_{};
  Ticks lane_turns_{};
  Complex last_mark_sum_;
  Path idle_;
  float idle_gap_cost_ = 0;  ///< What that path has paid for leaving a character.
  float silent_ = 0;
  std::vector<Backpointers> backpointers_;
  std::vector<std::array<std::array<std::uint16_t, kHistories>, kMaxPlaces>> second_won_;
};

}  // namespace

std::vector<PlacedCharacter> search_sequence(const Correlator& correlator, Framing framing, const Trust& trust) {
  return ViterbiSearch(correlator, framing, trust).run();
}

}  // namespace hartwave::dsp
