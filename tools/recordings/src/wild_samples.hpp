#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace hartwave {

/// Replaces each sample that is NaN, infinite or absurdly large by the one before it. A zero in its place would be a
/// click on a signal that has an offset. Large is ten times full scale, or ten times the signal if that stays larger.
class WildSamples {
 public:
  explicit WildSamples(std::size_t channels) : last_(channels) {}

  /// Channels are interleaved.
  void tame(std::span<float> samples);
  [[nodiscard]] std::int64_t count() const { return count_; }

 private:
  static constexpr float kHeadroom = 10;

  [[nodiscard]] bool is_lasting(std::span<const float> from_here) const;

  std::vector<float> last_;
  float ceiling_ = kHeadroom;
  std::int64_t count_ = 0;
};

}  // namespace hartwave
