#include "dsp/low_pass.hpp"

#include <complex>
#include <numeric>

// It must follow <complex>.
#include <liquid/liquid.h>

namespace hartwave::dsp {

std::vector<float> low_pass_taps(int count, double cutoff, double stop_band_db) {
  std::vector<float> taps(count);
  liquid_firdes_kaiser(count, static_cast<float>(cutoff), static_cast<float>(stop_band_db), 0, taps.data());
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (float& tap : taps) tap = static_cast<float>(tap / sum);
  return taps;
}

}  // namespace hartwave::dsp
