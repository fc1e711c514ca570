#pragma once

#include <algorithm>

namespace hartwave::dsp {

/// The value that this share of the others lies below: by default the median. 0 if there are none.
template <typename Container>
[[nodiscard]] auto quantile(Container values, double share = 0.5) {
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::ranges::nth_element(values, place);
  return values.empty() ? 0 : *place;
}

}  // namespace hartwave::dsp
