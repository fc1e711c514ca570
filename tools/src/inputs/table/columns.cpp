#include "inputs/table/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "hartwave/dsp/receiver.hpp"
#include "inputs/limits.hpp"
#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

std::vector<double> numbers_in(const Column& column) {
  std::vector<double> numbers;
  std::ranges::copy_if(column.values, std::back_inserter(numbers), [](double value) { return !std::isnan(value); });
  return numbers;
}

enum class Trend { kNone, kCounts, kRises, kFalls };

Trend trend_of(const Column& column) {
  const std::vector<double> numbers = numbers_in(column);
  std::size_t rises = 0;
  std::size_t falls = 0;
  std::size_t counts = 0;
  for (std::size_t row = 1; row < numbers.size(); ++row) {
    const double step = numbers[row] - numbers[row - 1];
    rises += step > 0 ? 1 : 0;
    falls += step < 0 ? 1 : 0;
    counts += step == 1 ? 1 : 0;
  }
  if (counts > 0 && 10 * counts >= 9 * (numbers.size() - 1)) return Trend::kCounts;
  // One step is a signal's as well as a clock's.
  const std::size_t fewest = std::min<std::size_t>(numbers.size() / 2, 3);
  if (rises >= fewest && rises > 20 * falls) return Trend::kRises;
  return falls >= fewest && falls > 20 * rises ? Trend::kFalls : Trend::kNone;
}

Unit unit_of(const Column& column, const Heading& heading) {
  return column.unit_in_cells.quantity != Quantity::kUnknown ? column.unit_in_cells : heading.unit;
}

enum class Look { kValues, kIndex, kPerhapsTimes, kTimes };

/// Times are named so, and run one way. Either alone leaves doubt.
Look look_of(const Column& column, const Heading& heading) {
  const Quantity quantity = unit_of(column, heading).quantity;
  const Trend trend = trend_of(column);
  if (trend == Trend::kCounts && quantity != Quantity::kTime) return Look::kIndex;
  if (quantity == Quantity::kVoltage) return Look::kValues;
  const bool is_named = quantity == Quantity::kTime || heading.names_time;
  if (is_named && trend != Trend::kNone) return Look::kTimes;
  return is_named || trend != Trend::kNone ? Look::kPerhapsTimes : Look::kValues;
}

struct Roles {
  std::optional<std::size_t> time;
  std::optional<std::size_t> index;
  std::vector<std::size_t> values;
};

/// An index and times come before the values, unless a heading or the user says otherwise.
Roles find_roles(const std::vector<Column>& columns, const Labels& labels, const RecordingOptions& options) {
  Roles roles;
  if (options.time_column > std::ssize(columns)) {
    throw Failure(fmt::format("--time-column is {}, but it has only {} columns of numbers", *options.time_column,
                              columns.size()));
  }
  if (options.time_column > 0) roles.time = *options.time_column - 1;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (k == roles.time) continue;
    const Look look = look_of(columns[k], labels.headings[k]);
    const bool may_be_time = !roles.time && !options.time_column;
    const bool leads = roles.values.empty() && k + 1 < columns.size();
    const bool repeats_time = roles.time && columns[k].values == columns[*roles.time].values;
    if (look == Look::kIndex) {
      roles.index = roles.index.value_or(k);
    } else if (may_be_time && (look == Look::kTimes || (look == Look::kPerhapsTimes && leads))) {
      roles.time = k;
    } else if (look != Look::kTimes && !repeats_time) {
      roles.values.push_back(k);
    }
  }
  // Times that rise by one look like an index.
  if (!roles.time && !options.time_column && options.time_unit_s) roles.time = roles.index;
  return roles;
}

/// The unit by which the step between stamps agrees with the rate in the settings.
std::optional<double> unit_that_fits(double step, std::optional<double> rate_hz) {
  for (const double unit_s : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (rate_hz && std::abs(step * unit_s * *rate_hz - 1) < 0.01) return unit_s;
  }
  return std::nullopt;
}

void plan_times(Plan& plan, const Column& times, const Heading& heading, const Labels& labels,
                const RecordingOptions& options) {
  if (trend_of(times) == Trend::kFalls) throw Failure("its times run backwards: sort its rows, the earliest first");
  const Spacing spacing = find_spacing(numbers_in(times), times.rounding);
  if (spacing.step <= 0) {
    if (!labels.rate_hz) throw Failure("its times are too few or too coarse to show the sample rate: give --rate");
    plan.time_column.reset();
    plan.rate_hz = *labels.rate_hz;
    return;
  }

  std::optional<double> unit_s = options.time_unit_s;
  const Unit named = unit_of(times, heading);
  if (times.unit_in_cells.quantity == Quantity::kTime) unit_s = 1;
  if (!unit_s && named.quantity == Quantity::kTime) unit_s = named.scale;
  if (!unit_s) unit_s = unit_that_fits(spacing.step, labels.rate_hz);
  // Some instruments give the unit of their screen here, and write seconds all the same.
  const bool may_be_seconds = spacing.step * dsp::kLowestSampleRateHz < 1.001;
  if (!unit_s && !may_be_seconds && labels.time_unit.quantity == Quantity::kTime) unit_s = labels.time_unit.scale;
  if (!unit_s && !may_be_seconds) {
    throw Failure(
        fmt::format("its times name no unit, and as seconds they give {}, which is too slow: if they are "
                    "not seconds, give --time-unit",
                    with_prefix(1 / spacing.step, "Hz")));
  }

  plan.time_unit_s = unit_s.value_or(1);
  plan.is_even = spacing.is_even;
  plan.rate_hz = roundest_near(1 / (spacing.step * plan.time_unit_s), std::clamp(spacing.error, 1e-9, 5e-4));
  if (!unit_s) {
    plan.assumptions.push_back(
        fmt::format("its times name no unit, and were taken as seconds, which gives {}: if they "
                    "are not, give --time-unit",
                    with_prefix(plan.rate_hz, "Hz")));
  }
  if (!plan.is_even) {
    plan.assumptions.emplace_back("its times are uneven, and were followed: if the samples were even, give --rate");
  }
}

double median_of(const Column& column) {
  std::vector<double> numbers = numbers_in(column);
  if (numbers.empty()) return 0;
  const auto middle = numbers.begin() + std::ssize(numbers) / 2;
  std::ranges::nth_element(numbers, middle);
  return *middle;
}

/// Settings list a unit for each channel, or one for all.
Unit unit_in_settings(const std::vector<Unit>& units, std::size_t channel, std::size_t channels) {
  if (units.size() == channels) return units[channel];
  const bool are_alike = !units.empty() && std::ranges::count(units, units.front()) == std::ssize(units);
  return are_alike ? units.front() : Unit{};
}

void plan_channels(Plan& plan, const std::vector<Column>& columns, const std::vector<std::size_t>& chosen,
                   const Labels& labels, const RecordingOptions& options) {
  plan.is_in_volts = true;
  for (const std::size_t k : chosen) {
    Unit unit = unit_of(columns[k], labels.headings[k]);
    if (unit.quantity != Quantity::kVoltage) {
      unit = unit_in_settings(labels.value_units, plan.channels.size(), chosen.size());
    }
    if (options.value_unit_v && columns[k].unit_in_cells.quantity != Quantity::kVoltage) {
      unit = {Quantity::kVoltage, *options.value_unit_v};
    }
    const bool is_voltage = unit.quantity == Quantity::kVoltage;
    plan.is_in_volts = plan.is_in_volts && is_voltage;
    plan.channels.push_back({.column = k, .scale = is_voltage ? unit.scale : 1, .offset = median_of(columns[k])});
  }
}

}  // namespace

Plan plan_columns(const std::vector<Column>& columns, const Labels& labels, const RecordingOptions& options) {
  const Roles roles = find_roles(columns, labels, options);
  if (roles.values.empty()) throw Failure("it has a column of times or row numbers, but none of values");
  if (roles.values.size() > kMostInstrumentChannels) {
    throw Failure(fmt::format("it has {} channels, and {} are allowed", roles.values.size(), kMostInstrumentChannels));
  }

  Plan plan;
  if (options.rate_hz) {
    plan.rate_hz = *options.rate_hz;
  } else if (roles.time) {
    plan.time_column = roles.time;
    plan_times(plan, columns[*roles.time], labels.headings[*roles.time], labels, options);
  } else if (labels.rate_hz) {
    plan.rate_hz = roundest_near(*labels.rate_hz, 1e-6);
  } else {
    throw Failure(
        fmt::format("the sample rate is missing, as neither a column of times nor a setting was found: give "
                    "--rate{}",
                    roles.values.size() > 1 ? " or --time-column" : ""));
  }
  plan_channels(plan, columns, roles.values, labels, options);
  return plan;
}

}  // namespace hartwave::tools
