#include "table/time_stamps.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/quantile.hpp"

namespace hartwave {
namespace {

/// Stamps that repeat must change this often to show the step within a part in a thousand.
constexpr double kFewestTicks = 30;

/// Whether rounding to this tick, and a little jitter, cannot explain how far a step is from the usual one.
bool is_odd_step(double step, double usual_step, double tick) {
  return std::abs(step - usual_step) > 1.5 * tick + usual_step / 4;
}

struct Line {
  double step = 0;
  double worst_miss = 0;
};

/// By least squares, which averages the rounding away.
Line fit_line(std::span<const double> stamps) {
  const auto count = static_cast<double>(stamps.size());
  const double middle = (count - 1) / 2;
  double mean = 0;
  double moment = 0;
  for (std::size_t row = 0; row < stamps.size(); ++row) {
    mean += (stamps[row] - stamps[0]) / count;
    moment += (stamps[row] - stamps[0]) * (row - middle);
  }
  Line line{.step = 12 * moment / (count * (count * count - 1))};
  for (std::size_t row = 0; row < stamps.size(); ++row) {
    line.worst_miss = std::max(line.worst_miss, std::abs(stamps[row] - stamps[0] - mean - (row - middle) * line.step));
  }
  return line;
}

/// Stamps that keep so many digits are fine near zero, and show there what their rounding hides further on.
bool is_uneven_where_fine(std::span<const double> stamps, double usual_step, Rounding rounding) {
  constexpr std::size_t kFewestMisses = 8;
  std::size_t fine = 0;
  std::size_t misses = 0;
  for (std::size_t row = 1; row < stamps.size(); ++row) {
    const double tick = std::max(rounding.step_near(stamps[row - 1]), rounding.step_near(stamps[row]));
    if (3 * tick > usual_step) continue;
    ++fine;
    misses += is_odd_step(stamps[row] - stamps[row - 1], usual_step, tick) ? 1 : 0;
  }
  return misses >= kFewestMisses && 4 * misses > fine;
}

}  // namespace

void Rounding::learn(double value, Digits digits) {
  if (value == 0) return;
  finest_place_ = std::min(finest_place_, digits.last_place);
  if (digits.significant > most_digits_) {
    most_digits_ = digits.significant;
    decade_ = 0;
  }
  are_floats_ = are_floats_ && std::abs(value - static_cast<float>(value)) <= digits.last_place;
}

double Rounding::step_near(double value) {
  const double size = std::abs(value);
  if (size > 0 && (size < decade_ || size >= 10 * decade_)) {
    decade_ = std::pow(10, std::floor(std::log10(size)));
    last_digit_in_decade_ = decade_ * std::pow(10, 1 - most_digits_);
  }
  const double binary = are_floats_ ? std::numeric_limits<float>::epsilon() : std::numeric_limits<double>::epsilon();
  return std::max({finest_place_, size > 0 ? last_digit_in_decade_ : 0, size * binary});
}

Spacing find_spacing(std::span<const double> stamps, Rounding rounding) {
  if (stamps.size() < 2) return {};
  std::vector<double> steps;
  for (std::size_t row = 1; row < stamps.size(); ++row) steps.push_back(stamps[row] - stamps[row - 1]);
  const double median = std::max(dsp::quantile(steps), 0.0);

  std::span<const double> longest_run;
  std::size_t short_steps = 0;
  std::size_t jumps = 0;
  for (std::size_t begin = 0, row = 1; row <= stamps.size(); ++row) {
    if (row < stamps.size()) {
      const double step = steps[row - 1];
      const double tick = std::max(rounding.step_near(stamps[row - 1]), rounding.step_near(stamps[row]));
      if (!is_odd_step(step, median, tick)) continue;
      ++(step > 0 && step < median ? short_steps : jumps);
    }
    if (row - begin > longest_run.size()) longest_run = stamps.subspan(begin, row - begin);
    begin = row;
  }
  if (longest_run.size() < 2) return {.is_even = false, .step = median};

  const Line line = fit_line(longest_run);
  const double tick = std::max(rounding.step_near(longest_run.front()), rounding.step_near(longest_run.back()));
  const double length = longest_run.back() - longest_run.front();
  if (median == 0 && length < kFewestTicks * tick) return {};
  // An even recording may lose rows here and there, but hardly ever gains one.
  const bool is_regular = short_steps <= 2 && jumps <= 2 + stamps.size() / 100 && line.worst_miss <= tick + median / 4;
  // Stamps too coarse to tell one row from the next cannot be followed row by row.
  if (!is_regular && median > 2 * tick) return {.is_even = false, .step = median};
  if (line.step <= 0 || length <= 0) return {};
  return {.step = line.step,
          .error = 2 * line.worst_miss / length,
          .is_too_coarse = median <= 2 * tick && is_uneven_where_fine(stamps, line.step, rounding)};
}

double roundest_near(double value, double share) {
  const double decade = std::floor(std::log10(value));
  for (int digits = 1; digits < 12; ++digits) {
    const double place = std::pow(10, decade + 1 - digits);
    const double rounded = std::round(value / place) * place;
    if (std::abs(rounded - value) <= share * value) return rounded;
  }
  return value;
}

}  // namespace hartwave
