#include "dsp/low_pass.hpp"

#include <liquid/liquid.h>

#include <numeric>

namespace hartwave::dsp {

std::vector<float> low_pass_taps(int count, double cutoff, double stop_band_db) {
  std::vector<float> taps(static_cast<std::size_t>(count));
  liquid_firdes_kaiser(count, static_cast<float>(cutoff), static_cast<float>(stop_band_db), 0, taps.data());
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (float& tap : taps) tap = static_cast<float>(tap / sum);
  return taps;
}

}  // namespace hartwave::dsp
