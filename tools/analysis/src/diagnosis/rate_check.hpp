#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "analysis/complaint.hpp"
#include "hartwave/dsp/reading.hpp"

namespace hartwave {

/// Finds `wrong-sample-rate`. Until a frame proves the stated rate right, it gathers the audio in batches, and decodes
/// them at other rates.
class RateCheck {
 public:
  explicit RateCheck(int stated_rate_hz);

  void hear(std::span<const float> window, bool is_end);
  /// Of a frame that passed its checks at the stated rate.
  void hear(const dsp::Signal& signal);

  /// Whether all audio so far has been tried. Until then, any other fault may be only a sign of this one.
  [[nodiscard]] bool is_up_to_date() const { return batch_.empty(); }
  [[nodiscard]] std::optional<Complaint> complaint() const;

 private:
  void try_batch();
  void settle(std::optional<int> true_rate_hz);

  int stated_rate_hz_;
  std::size_t batch_samples_;
  std::vector<float> batch_;
  std::uint64_t suspect_batches_ = 0;
  bool is_settled_ = false;
  std::optional<int> true_rate_hz_;  ///< If it is not the stated one.
};

}  // namespace hartwave
