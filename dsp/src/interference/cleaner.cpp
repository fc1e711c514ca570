#include "interference/cleaner.hpp"

#include <algorithm>

#include "math/fir.hpp"

namespace hartwave::dsp {
namespace {

constexpr std::size_t kMaxFollowers = 3;
constexpr Duration kLongestAbsence = std::chrono::seconds{10};
/// Nearer than this, two followers take the same tone.
constexpr double kSameToneHz = 50;
/// What a follower leaves of its tone lies this far below it, and is not a separate tone.
constexpr double kResidueDb = -25;
constexpr Index kRidgeWindow = 32 * kToneBlock;
constexpr Index kFollowerLag = ToneFollower::kLagBlocks * kToneBlock;

constexpr Index kFilterReach = ShortSpectrum::kLength / 2;
constexpr Index kSurveyWindow = ToneFinder::kLongestWindow;
constexpr Index kDesignInterval = 4 * kSlice;
/// A filter must halve the noise, and that noise must be less than 20 dB below the bursts.
constexpr double kMinNoiseCut = 2;
constexpr double kMinHarm = 0.01;
constexpr double kHysteresis = 0.7;  ///< A filter that is in use stays down to this share of those two.

// FIR design by the window method. The taps are given so that their dot product with the samples is the output.
std::vector<Complex> taps_for(const ShortSpectrum::Powers& gains) {
  const std::vector<Complex> bins(gains.begin(), gains.end());
  Fft fft{bins.size()};
  const std::span<const Complex> response = fft.transform(bins);
  std::vector<Complex> taps;
  for (Index k = -kFilterReach; k <= kFilterReach; ++k) {
    const float window = phasor(static_cast<double>(k) / (4 * kFilterReach + 4)).real();
    taps.push_back(std::conj(response[(k + std::ssize(bins)) % std::ssize(bins)]) * window /
                   static_cast<float>(bins.size()));
  }
  return taps;
}

}  // namespace

void Cleaner::clean(Baseband& baseband) {
  canceller_.cancel(baseband);
  follow_tones(baseband);
  filter(baseband);
}

void Cleaner::follow_tones(Baseband& baseband) {
  if (followers_.empty()) {
    taken_ = followed_ = baseband.end();
    return;
  }
  for (; taken_ + kToneBlock <= baseband.end(); taken_ += kToneBlock) {
    const std::vector<Complex> block = baseband.copy(taken_, taken_ + kToneBlock);
    const Index first = taken_ - kFollowerLag;
    for (auto follower = followers_.begin(); follower != followers_.end(); ++follower) {
      const ToneFollower::Block tone = follower->follow(block);
      const bool is_taken = std::any_of(followers_.begin(), follower, [&](const ToneFollower& other) {
        return std::abs(other.frequency_hz() - follower->frequency_hz()) < kSameToneHz / 2;
      });
      if (is_taken || first < followed_) continue;
      for (Index i = 0; i < kToneBlock; ++i) baseband.subtract(first + i, tone[i]);
    }
    followed_ = std::max(followed_, first + kToneBlock);
  }
}

void Cleaner::filter(Baseband& baseband) {
  if (taps_.empty()) {
    filtered_ = followed_;
    return;
  }
  for (; unfiltered_end_ < followed_; ++unfiltered_end_) unfiltered_.push_back(baseband[unfiltered_end_]);

  for (; filtered_ + kFilterReach < followed_; ++filtered_) {
    baseband.set(filtered_, dot(taps_, std::span{unfiltered_}.last(followed_ - filtered_ + kFilterReach)));
  }
}

bool Cleaner::learn(Baseband& baseband, const std::function<bool()>& reads_well) {
  // The followers have still to deal with the very end, where their tones would look like new ones.
  if (canceller_.learn(baseband, followed_, reads_well) || learn_moving_tone(baseband, reads_well)) {
    survey_.forget_before(followed_);
    return true;
  }
  if (!taps_.empty()) return false;
  std::vector<Complex> window = baseband.copy(std::max<Index>(followed_ - kSurveyWindow, 0), followed_);
  survey(window, followed_);
  if (taps_.empty()) return false;
  unfiltered_ = std::move(window);
  unfiltered_end_ = followed_;
  return true;
}

bool Cleaner::learn_moving_tone(const Baseband& baseband, const std::function<bool()>& reads_well) {
  if (followed_ < 2 * kRidgeWindow) return false;  // A steady tone's tracker has the first try.
  std::optional<ToneFollower> found = find_moving_tone(baseband.copy(followed_ - kRidgeWindow, followed_), spectrum_);
  const auto has_left_it = [&](const ToneFollower& other) {
    return found->tone().now.level_dbfs < other.tone().now.level_dbfs + kResidueDb;
  };
  if (!found || std::ranges::any_of(followers_, has_left_it) || reads_well()) return false;
  for (Index first = followed_; first < taken_; first += kToneBlock) {
    static_cast<void>(found->follow(baseband.copy(first, first + kToneBlock)));
  }
  if (canceller_.forget_near(found->frequency_hz(), kSameToneHz)) found->mark_unsteady();
  std::erase_if(followers_, [&](const ToneFollower& other) {
    return std::abs(other.frequency_hz() - found->frequency_hz()) < kSameToneHz;
  });
  if (followers_.size() == kMaxFollowers)
    followers_.erase(std::ranges::max_element(followers_, {}, &ToneFollower::absence));
  followers_.push_back(*found);
  return true;
}

bool Cleaner::review() {
  std::erase_if(followers_, [&](const ToneFollower& follower) {
    const std::optional<FoundTone> steady = follower.as_steady();
    if (steady) canceller_.adopt(*steady);
    return steady || follower.absence() > kLongestAbsence;
  });
  if (taps_.empty()) return false;
  const double old_cut = noise_cut_;
  survey(unfiltered_, unfiltered_end_);
  unfiltered_.erase(unfiltered_.begin(), unfiltered_.end() - std::min<Index>(std::ssize(unfiltered_), kMaxLag));
  return kMinNoiseCut * noise_cut_ < old_cut;
}

void Cleaner::survey(std::span<const Complex> window, Index end) {
  survey_.look_at(window, end, spectrum_);
  if (end < next_design_) return;
  next_design_ = end + kDesignInterval;
  const std::optional<NoiseShape> shape = survey_.shape();
  if (!shape) return;
  const double ease = taps_.empty() ? 1 : kHysteresis;
  const bool is_needed = shape->noise_cut > ease * kMinNoiseCut && shape->harm > ease * kMinHarm;
  taps_ = is_needed ? taps_for(shape->gains) : std::vector<Complex>{};
  noise_cut_ = is_needed ? shape->noise_cut : 1;
  bands_ = is_needed ? shape->bands : std::vector<NoiseBand>{};
}

void Cleaner::reset_at(Index sample) {
  forget_tones();
  followers_.clear();
  survey_.forget_before(sample);
  taps_.clear();
  bands_.clear();
}

std::vector<Tone> Cleaner::tones() const { return canceller_.tones(); }

std::vector<MovingTone> Cleaner::moving_tones() const {
  std::vector<MovingTone> tones;
  tones.reserve(followers_.size());
  for (const ToneFollower& follower : followers_) tones.push_back(follower.tone());
  return tones;
}

}  // namespace hartwave::dsp
