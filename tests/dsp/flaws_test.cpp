#include "measurements/flaws.hpp"

#include <gtest/gtest.h>

namespace hartwave::dsp {
namespace {

TEST(Flaws, AHoleHasCarrierOnBothSides) {
  const auto holes_with_quiet_from = [](std::ptrdiff_t start) {
    std::vector<Complex> burst(400, 1);
    std::fill_n(burst.begin() + start, 8, 0);
    return find_flaws(burst, 0, 0.001F).holes.size();
  };
  EXPECT_EQ(holes_with_quiet_from(200), 1U);
  EXPECT_EQ(holes_with_quiet_from(2), 0U);
  EXPECT_EQ(holes_with_quiet_from(390), 0U);
}

}  // namespace
}  // namespace hartwave::dsp
