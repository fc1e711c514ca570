#include "interference/tone_follower.hpp"

#include <algorithm>
#include <utility>

namespace hartwave::dsp {
namespace {

constexpr double kBlocksPerS = kBasebandRateHz / kToneBlock;
constexpr std::array kWeights{0.15F, 0.35F, 0.35F, 0.15F};
/// Twenty preambles are over by then.
constexpr auto kMinSeenBlocks = static_cast<Index>(0.22 * kBlocksPerS);
constexpr auto kMinOffBlocks = static_cast<Index>(0.05 * kBlocksPerS);
constexpr auto kMinStillBlocks = static_cast<Index>(4 * kBlocksPerS);
constexpr double kStillHz = 1.5;
constexpr double kMaxGlideHz = 600 / kBlocksPerS;  ///< In a block: 600 Hz a second.
constexpr float kMaxOversize = 1.03F;  ///< Of the tone's usual size. The excess is the signal's, and must stay.

bool is_near_mark(double frequency_hz) { return std::abs(frequency_hz - kMarkHz) < kMarkGuardHz; }

// The strongest line that is there all along, if it stands well above what lies beside it.
std::optional<Tone> ridge_in(std::span<const Complex> window, ShortSpectrum& spectrum) {
  constexpr std::size_t kAside = 5;
  constexpr float kMinProminence = 3;
  ShortSpectrum::Powers least;
  ShortSpectrum::Powers mean{};
  least.fill(INFINITY);
  const std::size_t frames = window.size() / ShortSpectrum::kLength;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    const ShortSpectrum::Powers powers = spectrum.powers_of(window.last((frame + 1) * ShortSpectrum::kLength));
    for (std::size_t bin = 0; bin < powers.size(); ++bin) {
      least[bin] = std::min(least[bin], powers[bin]);
      mean[bin] += powers[bin] / static_cast<float>(frames);
    }
  }
  const auto top =
      static_cast<std::size_t>(std::max_element(least.begin() + kAside, least.end() - kAside) - least.begin());
  if (least[top] <= kMinProminence * std::min(mean[top - kAside], mean[top + kAside]) + kTiny) return std::nullopt;
  const std::size_t peak = std::max_element(&mean[top - 1], &mean[top + 2]) - mean.data();
  return peak_at(mean, peak, ShortSpectrum::kBinHz);
}

}  // namespace

ToneFollower::ToneFollower(double frequency_hz, float size)
    : frequency_hz_(frequency_hz),
      size_(size),
      smooth_hz_(frequency_hz),
      still_hz_(frequency_hz),
      record_{.lowest_hz = frequency_hz, .highest_hz = frequency_hz} {}

ToneFollower::Block ToneFollower::follow(std::span<const Complex> block) {
  std::shift_left(heard_.begin(), heard_.end(), 1);
  Heard& latest = heard_.back() = {.frequency_hz = frequency_hz_};
  const Complex step = phasor(frequency_hz_ / kBasebandRateHz);
  for (std::size_t i = 0; i < kToneBlock; ++i) {
    latest.turns[i] = turn_;
    latest.amplitude += block[i] * std::conj(turn_) / float{kToneBlock};
    latest.power += std::norm(block[i]) / kToneBlock;
    turn_ *= step;
  }
  turn_ /= magnitude(turn_);

  Complex amplitude;
  float weight = 0;
  for (std::size_t i = heard_.size() - std::min<std::size_t>(++blocks_, heard_.size()); i < heard_.size(); ++i) {
    amplitude += kWeights[i] * heard_[i].amplitude;
    weight += kWeights[i];
  }
  amplitude /= weight;
  if (blocks_ > std::ssize(heard_)) steer(amplitude);

  const auto limited = [&](Complex value) {
    return value * std::min(1.0F, kMaxOversize * size_ / (magnitude(value) + kTiny));
  };
  const Complex from = limited(std::exchange(amplitude_, amplitude));
  const Complex slope = (limited(amplitude) - from) / float{kToneBlock};
  Block tone = heard_[heard_.size() - 1 - kLagBlocks].turns;
  for (std::size_t i = 0; i < kToneBlock; ++i) tone[i] *= from + (static_cast<float>(i) + 0.5F) * slope;
  return tone;
}

// An alpha-beta filter on the frequency. It is fast in a pause, and only predicts while the tone is off or covered.
void ToneFollower::steer(Complex amplitude) {
  const float size = magnitude(amplitude);
  const Heard& middle = heard_[heard_.size() - 1 - kLagBlocks];
  const double rest = std::max(middle.power - std::norm(middle.amplitude), 0.01F * size_ * size_) + kTiny;
  const double size_error = std::max(std::abs(size / size_ - 1), std::abs(magnitude(amplitude_) / size_ - 1));
  const double gain = 0.11 * std::sqrt(std::sqrt(size_ * size_ / rest)) / (1 + std::pow(size_error / 0.3, 4));
  const double heard_hz =
      middle.frequency_hz + std::arg(amplitude * std::conj(amplitude_)) / (2 * std::numbers::pi) * kBlocksPerS;
  const double error_hz = heard_hz + kLagBlocks * glide_hz_ - frequency_hz_;

  const bool is_on = size > size_ / 2;
  if (is_on) size_ += (size - size_) * static_cast<float>(gain * gain + 0.01);
  // Only a frequency that lasts may steer, or the signal would lead the follower away while the tone is off.
  if (is_on && blocks_ - on_since_ > 2 * kLagBlocks) {
    frequency_hz_ += gain * error_hz;
    glide_hz_ = std::clamp(glide_hz_ + gain * gain / 4 * error_hz, -kMaxGlideHz, kMaxGlideHz);
  }
  if (off_blocks_ > kMinOffBlocks) glide_hz_ = 0;
  frequency_hz_ += glide_hz_;
  keep_record(is_on);
}

void ToneFollower::keep_record(bool is_on) {
  off_blocks_ = is_on ? 0 : off_blocks_ + 1;
  if (!is_on) on_since_ = blocks_;
  smooth_hz_ += (frequency_hz_ - smooth_hz_) / 16;
  if (!is_on || std::abs(smooth_hz_ - still_hz_) > kStillHz) {
    still_since_ = blocks_;
    still_hz_ = smooth_hz_;
  }
  if (off_blocks_ == kMinOffBlocks && last_seen_ >= blocks_ - 2 * kMinOffBlocks) ++record_.stops;
  if (blocks_ - on_since_ < kMinSeenBlocks || is_near_mark(frequency_hz_)) return;
  last_seen_ = blocks_;
  record_.lowest_hz = std::min(record_.lowest_hz, smooth_hz_);
  record_.highest_hz = std::max(record_.highest_hz, smooth_hz_);
  record_.heard_for += kToneBlock * kSampleTime;
}

std::optional<FoundTone> ToneFollower::as_steady() const {
  if (is_unsteady_ || record_.stops > 0 || blocks_ - still_since_ < kMinStillBlocks) return std::nullopt;
  return FoundTone{smooth_hz_, amplitude_ * turn_};
}

MovingTone ToneFollower::tone() const {
  MovingTone tone = record_;
  tone.now = {frequency_hz_, in_dbfs(size_ * size_)};
  return tone;
}

std::optional<ToneFollower> find_moving_tone(std::span<const Complex> window, ShortSpectrum& spectrum) {
  /// A narrow band of noise swells and fades by half its size.
  constexpr double kMaxSizeError = 0.22;
  const std::optional<Tone> ridge = ridge_in(window, spectrum);
  if (!ridge || is_near_mark(ridge->frequency_hz)) return std::nullopt;

  ToneFollower follower(ridge->frequency_hz, static_cast<float>(std::pow(10, ridge->level_dbfs / 20)));
  EnvelopeTest envelope;
  double sizes = 0;
  double squares = 0;
  int count = 0;
  for (Index first = 0; first < std::ssize(window); first += kToneBlock) {
    const ToneFollower::Block tone = follower.follow(window.subspan(first, kToneBlock));
    if (first < 2 * ToneFollower::kLagBlocks * kToneBlock) continue;
    envelope.add(window.subspan(first - ToneFollower::kLagBlocks * kToneBlock, kToneBlock), tone);
    sizes += magnitude(tone[0]);
    squares += std::norm(tone[0]);
    ++count;
  }
  const bool keeps_its_size = squares * count < (1 + kMaxSizeError * kMaxSizeError) * sizes * sizes;
  if (!keeps_its_size || !envelope.is_smoother() || is_near_mark(follower.frequency_hz())) return std::nullopt;
  return follower;
}

}  // namespace hartwave::dsp
