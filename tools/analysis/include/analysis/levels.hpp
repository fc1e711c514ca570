#pragma once

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <string>

namespace hartwave {

constexpr double kMinReceivedMvpp = 120;  ///< A HART receiver need not hear less.
constexpr double kMinSentMvpp = 400;
constexpr double kMaxSentMvpp = 600;

// Against the signal. HART's own receiver test has a tone in the band at -7 dB.
constexpr double kHarmfulInsideDb = -20;
constexpr double kHarmfulOutsideDb = -6;
constexpr double kHarmfulAloneDbfs = -50;

[[nodiscard]] inline bool is_harmful(double level_dbfs, std::optional<double> signal_dbfs, double least_db) {
  return level_dbfs >= (signal_dbfs ? *signal_dbfs + least_db : kHarmfulAloneDbfs);
}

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

  /// And against the signal, if there is one.
  [[nodiscard]] std::string text(double level_dbfs, std::optional<double> signal_dbfs) const {
    return text(level_dbfs) + against(level_dbfs, signal_dbfs);
  }

  [[nodiscard]] static std::string against(double level_dbfs, std::optional<double> signal_dbfs) {
    if (!signal_dbfs) return "";
    const long over_db = std::lround(level_dbfs - *signal_dbfs);
    if (over_db == 0) return ", as strong as the signal";
    return fmt::format(", {} dB {} the signal", std::abs(over_db), over_db > 0 ? "above" : "below");
  }
};

}  // namespace hartwave
