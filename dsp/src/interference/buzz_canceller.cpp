#include "interference/buzz_canceller.hpp"

#include <algorithm>

#include "dsp/quantile.hpp"
#include "interference/comb.hpp"

namespace hartwave::dsp {
namespace {

constexpr std::size_t kMaxCombs = 3;
/// Any faster rhythm is a harmonic of some frequency in this octave.
constexpr double kLowestHz = 40;
constexpr double kHighestHz = 80;
constexpr double kBinHz = kMiddleRateHz / BuzzCanceller::kWindow;
constexpr double kTopHz = 3050;
constexpr std::size_t kMinLines = 4;
/// Equal bytes have evenly spaced lines too, but none this low.
constexpr double kHighestFirstLineHz = 750;
/// A line is this many times the median of the bins around it. One bin of noise in 30,000 is.
constexpr float kMinBuzzProminence = 15;
constexpr std::size_t kSurroundingBins = 64;
/// The longest frame is over by then, and a pause has come.
constexpr int kMaxIdlePeriods = 250;
/// The Comb::benefit that a new comb must reach. A further one must do more than catch the first one's errors.
constexpr float kMinFirstBenefit = 1.5F;
constexpr float kMinFurtherBenefit = 2.5F;

struct Family {
  double fundamental_hz = 0;
  double score = 0;
};

// The lines that are harmonics of about this frequency refine it, from the lowest up.
Family family_of(double fundamental_hz, const std::vector<Tone>& lines) {
  double moment = 0;
  double squares = 0;
  std::size_t count = 0;
  for (const Tone& line : lines) {
    const double number = std::round(line.frequency_hz / fundamental_hz);
    if (std::abs(line.frequency_hz - number * fundamental_hz) > kBinHz / 2 * (1 + line.frequency_hz / kTopHz)) continue;
    moment += number * line.frequency_hz;
    squares += number * number;
    fundamental_hz = moment / squares;
    ++count;
  }
  if (count < kMinLines) return {};
  // Where several fit alike, the mains is the likeliest.
  const double from_mains_hz = std::min(std::abs(fundamental_hz - 50), std::abs(fundamental_hz - 60));
  return {fundamental_hz, static_cast<double>(count) - std::min(from_mains_hz, 1.5)};
}

std::optional<double> fundamental_of(const std::vector<Tone>& lines) {
  Family best;
  for (const Tone& line : lines) {
    if (line.frequency_hz > kHighestFirstLineHz) break;
    for (auto number = static_cast<int>(line.frequency_hz / kHighestHz) + 1; line.frequency_hz / number >= kLowestHz;
         ++number) {
      const Family family = family_of(line.frequency_hz / number, lines);
      if (family.score > best.score) best = family;
    }
  }
  return best.score > 0 ? std::optional{best.fundamental_hz} : std::nullopt;
}

}  // namespace

BuzzCanceller::BuzzCanceller() = default;
BuzzCanceller::~BuzzCanceller() = default;

void BuzzCanceller::clean(RealBand& band, Index end) {
  for (; cleaned_ < end && is_active(); ++cleaned_) {
    *band.even.at(cleaned_) = clean(band.even[cleaned_]);
    *band.odd.at(cleaned_) = clean(band.odd[cleaned_]);
  }
  cleaned_ = end;
}

bool BuzzCanceller::search(const RealBand& band, float negligible_power, const std::function<bool()>& reads_well) {
  constexpr Index kPairs = kWindow / 2;
  if (cleaned_ < std::max(kPairs, next_search_)) return false;
  std::vector<float> window;
  window.reserve(kWindow);
  for (Index pair = cleaned_ - kPairs; pair < cleaned_; ++pair)
    window.insert(window.end(), {band.even[pair], band.odd[pair]});
  const bool has_found = learn(window, negligible_power, reads_well);
  // The window must be free of one buzz before it can show the next.
  next_search_ = cleaned_ + (has_found ? kPairs : kPairs / 2);
  return has_found;
}

float BuzzCanceller::clean(float sample) {
  for (const Comb& comb : combs_) sample -= comb.expected();
  for (Comb& comb : combs_) comb.learn(sample);
  std::erase_if(combs_, [](const Comb& comb) { return comb.does_harm(); });
  return sample;
}

std::vector<Tone> BuzzCanceller::lines_in(std::span<const float> window) {
  if (!spectrum_) spectrum_.emplace(kWindow);
  const std::span<const float> powers = spectrum_->powers_of(window);
  std::vector<Tone> lines;
  for (auto first = static_cast<std::size_t>(kLowestHz / kBinHz); static_cast<double>(first) < kTopHz / kBinHz;
       first += kSurroundingBins) {
    std::array<float, kSurroundingBins> around{};
    std::ranges::copy(powers.subspan(first, kSurroundingBins), around.begin());
    const float median = quantile(around);
    for (std::size_t bin = first; bin < first + kSurroundingBins; ++bin) {
      if (powers[bin] <= kMinBuzzProminence * median + 1e-20F) continue;
      if (const std::optional<Tone> line = peak_at(powers, bin, kBinHz)) lines.push_back(*line);
    }
  }
  return lines;
}

bool BuzzCanceller::learn(std::span<const float> window, float negligible_power,
                          const std::function<bool()>& reads_well) {
  if (combs_.size() == kMaxCombs) return false;
  const std::optional<double> fundamental_hz = fundamental_of(lines_in(window));
  if (!fundamental_hz) return false;
  Comb comb(*fundamental_hz);
  float benefit = 0;
  for (const float sample : window) {
    comb.learn(sample - comb.expected());
    benefit = std::max(benefit, comb.benefit());
    if (comb.does_harm()) return false;
  }
  if (benefit < (combs_.empty() ? kMinFirstBenefit : kMinFurtherBenefit) || comb.power() < 2 * negligible_power ||
      comb.is_like_sender() || comb.is_one_tone() || reads_well())
    return false;
  combs_.push_back(std::move(comb));
  return true;
}

void BuzzCanceller::forget_all() { combs_.clear(); }

void BuzzCanceller::forget(float negligible_power) {
  std::erase_if(combs_, [&](const Comb& comb) {
    return comb.idle_periods() > kMaxIdlePeriods || comb.power() < negligible_power;
  });
}

std::vector<Buzz> BuzzCanceller::buzzes() const {
  std::vector<Buzz> buzzes;
  buzzes.reserve(combs_.size());
  for (const Comb& comb : combs_) buzzes.push_back(comb.buzz());
  std::ranges::sort(buzzes, std::greater{}, &Buzz::fundamental_dbfs);
  return buzzes;
}

}  // namespace hartwave::dsp
