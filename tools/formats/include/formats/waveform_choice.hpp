#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <tuple>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Chooses which frames keep their waveform in a report, in one pass and within a number of bytes: first those that are
/// damaged or in doubt, then the first of each kind, then the rest. Where only some of a tier fit, they are spread
/// evenly over the recording.
class WaveformChoice {
 public:
  /// Lower is kept first.
  using Rank = std::tuple<int, std::uint32_t, std::int64_t>;

  explicit WaveformChoice(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// To be called once for each frame, in order.
  [[nodiscard]] Rank rank(const FrameEvent& event);
  /// False if keep() would only throw it away.
  [[nodiscard]] bool wants(const Rank& rank) const { return rank < first_dropped_; }
  void keep(const Rank& rank, std::string record);
  void shrink_to(std::size_t most_bytes);

  [[nodiscard]] const std::map<Rank, std::string>& records() const { return records_; }

 private:
  enum Tier { kDoubtful, kFirstOfItsKind, kOther, kTierCount };

  [[nodiscard]] Tier tier_of(const FrameEvent& event);

  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::map<Rank, std::string> records_;
  Rank first_dropped_{kTierCount, 0, 0};
  std::set<std::string> kinds_seen_;
  std::array<std::uint32_t, kTierCount> counts_{};
  std::int64_t frames_ = 0;
};

}  // namespace hartwave
