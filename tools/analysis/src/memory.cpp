#include "analysis/memory.hpp"

#include "analysis/dates.hpp"

namespace hartwave {

Memory::Gap Memory::gap_before(std::optional<Date> start) const {
  using namespace std::chrono_literals;
  if (!end || !start) return {};
  constexpr Duration kShortestGap = 50ms;
  const Duration length = time_between(*end, *start);
  if (length < -longest_overlap() || length > kLongestClockStep) return {};
  return {length, length <= kShortestGap + std::min(end_error, kSmallestClockStep)};
}

}  // namespace hartwave
