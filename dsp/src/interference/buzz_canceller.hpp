#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "hartwave/dsp/measurements.hpp"
#include "math/baseband.hpp"

namespace hartwave::dsp {

class Comb;

/// Finds the fundamentals of whatever buzzes, and keeps a Comb on each.
class BuzzCanceller {
 public:
  /// What a search takes: 0.4 s.
  static constexpr std::size_t kWindow = 4096;

  BuzzCanceller();
  ~BuzzCanceller();

  [[nodiscard]] bool is_active() const { return !combs_.empty(); }
  /// Takes the buzz out of the pairs before `end`, in place.
  void clean(RealBand& band, Index end);

  /// Looks for another buzz in the samples that were cleaned last. Returns whether it found one.
  /// A run of equal bytes buzzes too, so none is learnt while `reads_well`.
  bool search(const RealBand& band, float negligible_power, const std::function<bool()>& reads_well);
  void forget_all();
  /// Drops those that have gone, or that no longer matter.
  void forget(float negligible_power);

  [[nodiscard]] std::vector<Buzz> buzzes() const;

 private:
  [[nodiscard]] float clean(float sample);
  bool learn(std::span<const float> window, float negligible_power, const std::function<bool()>& reads_well);
  [[nodiscard]] std::vector<Tone> lines_in(std::span<const float> window);

  std::vector<Comb> combs_;
  std::optional<Spectrum> spectrum_;
  Index cleaned_ = 0;  ///< The pairs before this are clean.
  Index next_search_ = 0;
};

}  // namespace hartwave::dsp
