#pragma once

#include <fmt/core.h>

#include <cmath>
#include <optional>
#include <string>

namespace hartwave::tools {

constexpr double kLeastReceivedMvpp = 120;  ///< A HART receiver need not hear less.
constexpr double kLeastSentMvpp = 400;
constexpr double kMostSentMvpp = 600;

/// What the input's samples mean on the loop.
struct Scale {
  std::optional<double> full_scale_v;

  /// Of a sine at this level.
  [[nodiscard]] std::optional<double> mvpp(double level_dbfs) const {
    if (!full_scale_v) return std::nullopt;
    return 2000 * *full_scale_v * std::pow(10, level_dbfs / 20);
  }

  /// In mVpp if that is known, else in dBFS.
  [[nodiscard]] std::string text(double level_dbfs) const {
    const std::optional<double> level_mvpp = mvpp(level_dbfs);
    if (!level_mvpp) return fmt::format("{} dBFS", std::lround(level_dbfs));
    return fmt::format("{:.{}f} mVpp", *level_mvpp, *level_mvpp < 10 ? 1 : 0);
  }
};

}  // namespace hartwave::tools
