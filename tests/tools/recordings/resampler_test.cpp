#include "resampler.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hartwave {
namespace {

double tone(double frequency_hz, double time_s) { return std::sin(2 * std::numbers::pi * frequency_hz * time_s); }

/// How far a wanted tone strays from its true course, with an unwanted one as large beside it.
double worst_error(double from_hz, double to_hz, double unwanted_hz) {
  const double length_s = 100 / to_hz;
  std::vector<float> in(static_cast<std::size_t>(length_s * from_hz));
  for (std::size_t k = 0; k < in.size(); ++k) in[k] = tone(2200, k / from_hz) + tone(unwanted_hz, k / from_hz);

  Resampler resampler{from_hz, to_hz, 1};
  std::vector<float> out;
  for (std::span<const float> rest = in, block = rest; !block.empty(); rest = rest.subspan(block.size())) {
    block = rest.first(std::min<std::size_t>(rest.size(), 1001));
    const std::span<const float> more = resampler.push(block);
    out.insert(out.end(), more.begin(), more.end());
  }
  EXPECT_NEAR(out.size(), 100, 1);
  double worst = 0;
  for (std::size_t k = 20; k + 20 < out.size(); ++k) worst = std::max(worst, std::abs(out[k] - tone(2200, k / to_hz)));
  return worst;
}

TEST(Resampler, KeepsTheBandOnTimeAndFoldsNothingIntoIt) {
  for (const double from_hz : {1e6, 1536000.0, 31.25e6}) {
    for (const double unwanted_hz : {46500.0, 97700.0, from_hz / 8 + 1700, from_hz / 2 - 1700}) {
      EXPECT_LT(worst_error(from_hz, 48000, unwanted_hz), 1e-3) << from_hz << " Hz, with " << unwanted_hz << " Hz";
    }
  }
  EXPECT_LT(worst_error(2.5e9, 48000, 2.5e9 / 64 + 1700), 1e-3);
}

TEST(Resampler, MakesARateWhole) { EXPECT_LT(worst_error(8928.57, 8929, 0), 0.01); }

}  // namespace
}  // namespace hartwave
