#include "sequence/rivals.hpp"

#include <array>

// A reading's log-likelihood is its correlation with the signal, scaled by the noise. Flipping a bit changes that
// bit's correlation, and also turns the phase of all that follows by a sixth of a turn, unless another flip
// turns it back. That is why two neighbours swap more easily than one bit flips.

#include "dsp/quantile.hpp"

namespace hartwave::dsp {
namespace {

constexpr int kAnyPatternBits = 4;  // Every pattern of flips this short is weighed...
constexpr int kPairBits = 10;       // ...and every pair of flips this near.
constexpr int kMaxWeighedIdleBits = 14;
constexpr float kPhaseJumpNats = 12;
/// The residuals understate the noise: the band-pass has taken some, and the reading was chosen to fit the rest.
/// With this factor, at 5 dB, a swap that costs c nats is the truth once in e^c times.
constexpr float kNoiseCorrection = 1.3F;
/// Residuals in size alone understate it more, since a misread bit is the larger of two.
constexpr float kSizeNoiseCorrection = 1.6F;
/// What is left of a click may happen to look like clean bits, so it counts as this much noise whatever it looks like.
constexpr float kClickNoise = 0.4F;
constexpr double kClickReach = 1.25 * kSamplesPerBit;

/// One bit, or a bit's length of idle. Correlations are turned so that those of the reading all point one way.
struct Slot {
  std::size_t character = 0;
  int place = 0;  ///< 0 for a start bit and for idle, which never flip.
  bool mark = true;
  double middle = 0;  ///< In samples.
  Complex as_read;
  Complex flipped;
  Complex before;  ///< The faded sum of the slots before this one.
  Complex after;
  float noise = 0;  ///< The variance of a correlation here.
};

class RivalScorer {
 public:
  RivalScorer(const Correlator& correlator, Framing framing, const Trust& trust, std::span<const Index> clicks,
              const std::vector<PlacedCharacter>& characters)
      : correlator_(correlator),
        trust_(trust),
        gains_{correlator.tuning().space_gain, correlator.tuning().mark_gain},
        undo_space_(phasor(-correlator.tuning().space_turns())) {
    lay_out(framing, characters);
    sum_both_ways();
    measure_noise(clicks);
  }

  /// In order of their first bit. A cost may be negative.
  [[nodiscard]] std::vector<Rival> rivals() const {
    std::vector<Rival> rivals;
    for (std::size_t first = 0; first < slots_.size(); ++first) {
      if (slots_[first].place == 0) continue;
      const Chain chain{.before = slots_[first].before, .is_mark = first == 0 || slots_[first - 1].mark};
      const Sums start{chain, chain};
      weigh_from(first, first, start, {.character = slots_[first].character}, rivals);
    }
    return rivals;
  }

 private:
  /// One reading's correlation up to some slot. Where the phase is not trusted, a share of the sum counts by its size
  /// alone, and what follows need not agree with it.
  struct Chain {
    Complex before;
    Complex own;  ///< From the first flip on.
    float settled = 0;
    bool is_mark = true;

    void add(Complex correlation, bool mark, const Trust& trust) {
      if (const float share = trust.share_between(is_mark, mark); share < 1) {
        settled += (1 - share) * magnitude(before + own);
        before *= share;
        own *= share;
      }
      own += correlation;
      is_mark = mark;
    }
  };

  /// The reading and a rival up to some slot.
  struct Sums {
    Chain reading;
    Chain rival;
    Complex turn = 1;  ///< What the rival's flips have done to the phase.
    float energy = 0;  ///< How much more energy the rival's tones should have.
    float noise = 0;
    int flips = 0;
  };

  void lay_out(Framing framing, const std::vector<PlacedCharacter>& characters) {
    const double length = correlator_.tuning().bit_samples();
    Complex undo = 1;
    const auto add_idle = [&](std::size_t character, double from, double to) {
      for (double start = from; start < to - length / 4; start += length) {
        slots_.push_back({.character = character,
                          .as_read = gains_[1] * undo * correlator_.mark(start, std::min(length, to - start))});
      }
    };
    double end = characters.front().start - 2 * length;
    for (std::size_t index = 0; index < characters.size(); ++index) {
      const auto [start, bits] = characters[index];
      add_idle(index, std::max(end, start - kMaxWeighedIdleBits * length), start);
      for (int place = 0; place <= framing.stop_place(); ++place) {
        const bool mark = (bits >> place & 1U) != 0;
        const Complex as_mark = gains_[1] * undo * correlator_.mark(start + place * length, length);
        const Complex as_space = gains_[0] * undo * correlator_.space(start + place * length, length);
        slots_.push_back(
            {index, place, mark, start + (place + 0.5) * length, mark ? as_mark : as_space, mark ? as_space : as_mark});
        if (!mark) undo *= undo_space_;
      }
      end = start + (framing.stop_place() + 1) * length;
    }
    add_idle(characters.size() - 1, end, end + 2 * length);
  }

  [[nodiscard]] float share_before(std::size_t i) const {
    return i == 0 || i == slots_.size() ? 1 : trust_.share_between(slots_[i - 1].mark, slots_[i].mark);
  }

  void sum_both_ways() {
    for (std::size_t i = 1; i < slots_.size(); ++i) {
      slots_[i].before = trust_.fade * (share_before(i - 1) * slots_[i - 1].before + slots_[i - 1].as_read);
    }
    for (std::size_t i = slots_.size() - 1; i-- > 0;) {
      slots_[i].after = trust_.fade * (share_before(i + 2) * slots_[i + 1].after + slots_[i + 1].as_read);
    }
  }

  // Noise is what the reading leaves unexplained. Where a bit is far off, as under a click or in a dropout,
  // that bit counts for less; elsewhere the mean over the stretch is the better estimate.
  void measure_noise(std::span<const Index> clicks) {
    // An unsteady sender's phase does not measure the noise, so there the residual in size stands in for it.
    const float steady = std::min(trust_.change_share, trust_.space_share);
    std::vector<float> residuals;
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      Slot& slot = slots_[i];
      if (slot.place == 0) continue;
      const Complex around = share_before(i) * slot.before + share_before(i + 1) * slot.after;
      const float gain = gains_[slot.mark ? 1 : 0];
      const float size_residual = magnitude(slot.as_read) / gain - gain;
      const float residual = std::norm(slot.as_read / gain - gain * around / (magnitude(around) + 1e-12F));
      slot.noise = std::lerp(2 * size_residual * size_residual, residual, steady);
      residuals.push_back(slot.noise);
    }
    const float outlier = std::lerp(16.0F, 8.0F, steady) * quantile(residuals);
    float usual = 1e-6F;
    for (const float residual : residuals) usual += std::min(residual, outlier) / static_cast<float>(residuals.size());
    const float correction = std::lerp(kSizeNoiseCorrection, kNoiseCorrection, steady);
    for (Slot& slot : slots_) {
      const auto sample = static_cast<std::size_t>(std::max(slot.middle, 0.0));
      const float least = sample < trust_.least_noises.size() ? trust_.least_noises[sample] : 0;
      slot.noise = std::max({correction * usual, least, (slot.noise - outlier) / 2});
      const auto click = std::lower_bound(clicks.begin(), clicks.end(), static_cast<Index>(slot.middle - kClickReach));
      if (click != clicks.end() && static_cast<double>(*click) < slot.middle + kClickReach) slot.noise += kClickNoise;
    }
  }

  // Lists the rivals that begin at `first`, have the flips in `rival` so far, and flip `next` too.
  void weigh_from(std::size_t first, std::size_t next, Sums sums, Rival rival, std::vector<Rival>& rivals) const {
    const Slot& slot = slots_[next];
    sums.reading.add(slot.as_read, slot.mark, trust_);
    sums.rival.add(sums.turn * slot.flipped, !slot.mark, trust_);
    sums.turn *= slot.mark ? undo_space_ : std::conj(undo_space_);
    sums.energy += (slot.mark ? 1.0F : -1.0F) * (gains_[0] * gains_[0] - gains_[1] * gains_[1]);
    sums.noise = std::max(sums.noise, slot.noise);
    ++sums.flips;
    (slot.character == rival.character ? rival.flips : rival.next_flips) |= 1U << slot.place;
    rival.cost_nats = cost_of(sums, next);
    if (rival.cost_nats < kMostRivalCostNats) rivals.push_back(rival);

    const std::size_t end = std::min(slots_.size(), first + (sums.flips == 1 ? kPairBits : kAnyPatternBits));
    for (++next; next < end; ++next) {
      if (slots_[next].place != 0 && slots_[next].character <= rival.character + 1) {
        weigh_from(first, next, sums, rival, rivals);
      }
      sums.reading.add(slots_[next].as_read, slots_[next].mark, trust_);
      sums.rival.add(sums.turn * slots_[next].as_read, slots_[next].mark, trust_);
    }
  }

  [[nodiscard]] float cost_of(const Sums& sums, std::size_t last) const {
    const Complex after = slots_[last].after;
    const bool is_next_mark = last + 1 == slots_.size() || slots_[last + 1].mark;
    // Lost samples make the phase jump. No flips should win just because they happen to bridge such a jump.
    const float jump_cost = std::max(gains_[0] * gains_[1], kPhaseJumpNats * sums.noise / 2);
    const auto score = [&](Chain chain, Complex rest) {
      chain.add(0, is_next_mark, trust_);
      const Complex so_far = chain.before + chain.own;
      const float jump_after = magnitude(so_far) + magnitude(rest);
      const float jump_before = magnitude(chain.before) + magnitude(chain.own + rest);
      return chain.settled + std::max(magnitude(so_far + rest), std::max(jump_after, jump_before) - jump_cost);
    };
    const float restored = trust_.restored_energy * static_cast<float>(sums.flips);
    return (2 * (score(sums.reading, after) - score(sums.rival, sums.turn * after)) + sums.energy - restored) /
           sums.noise;
  }

  const Correlator& correlator_;
  Trust trust_;
  std::array<float, 2> gains_;  ///< Of a space and of a mark.
  Complex undo_space_;
  std::vector<Slot> slots_;
};

}  // namespace

// The best go first. Neighbours wait for the next round: their costs change.
bool adopt_better(std::vector<Rival> rivals, std::vector<PlacedCharacter>& characters) {
  std::erase_if(rivals, [](const Rival& rival) { return rival.cost_nats >= 0; });
  std::stable_sort(rivals.begin(), rivals.end(),
                   [](const Rival& a, const Rival& b) { return a.cost_nats < b.cost_nats; });
  std::vector<bool> changed(characters.size() + 2);
  for (const Rival& rival : rivals) {
    const std::size_t i = rival.character;
    if (changed[i] || changed[i + 1] || changed[i + 2]) continue;
    changed[i + 1] = true;
    characters[i].bits ^= rival.flips;
    if (rival.next_flips == 0) continue;
    changed[i + 2] = true;
    characters[i + 1].bits ^= rival.next_flips;
  }
  return !rivals.empty();
}

std::vector<Rival> weigh_rivals(const Correlator& correlator, Framing framing, const Trust& trust,
                                std::span<const Index> clicks, const std::vector<PlacedCharacter>& characters) {
  if (characters.empty()) return {};
  return RivalScorer(correlator, framing, trust, clicks, characters).rivals();
}

}  // namespace hartwave::dsp
