#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "hartwave/analysis/event.hpp"

// A report has limited space, and is written in one pass. These classes choose which records it keeps.
namespace hartwave {

/// Lower is kept first.
struct Rank {
  enum Tier { kAlarm, kEpisode, kNearEpisode, kDoubtful, kFirstOfItsKind, kOther, kTierCount };

  Tier tier = kOther;
  std::uint32_t spread = 0;  ///< Sorting by this spreads any prefix of a tier evenly over the recording.
  std::int64_t place = 0;    ///< In the stream of events.

  auto operator<=>(const Rank&) const = default;  // NOLINT(modernize-use-nullptr): no pointer is in it
};

class Ranker {
 public:
  /// To be called once for each event, in order. `is_notable` counts a frame as the first of its kind.
  [[nodiscard]] Rank rank(const Event& event, bool is_notable = false);

 private:
  [[nodiscard]] Rank::Tier tier_of(const FrameEvent& event);

  std::set<std::string> kinds_seen_;
  std::array<std::uint32_t, Rank::kTierCount> counts_{};
  std::int64_t events_ = 0;
};

/// The records of lowest rank that fit a number of bytes.
class RecordChoice {
 public:
  explicit RecordChoice(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// False if keep() would only throw it away.
  [[nodiscard]] bool wants(const Rank& rank) const { return rank < first_dropped_; }
  void keep(const Rank& rank, std::string record);
  void shrink_to(std::size_t most_bytes);

  /// Whether all records of this tier were kept.
  [[nodiscard]] bool has_all(Rank::Tier tier) const { return tier < first_dropped_.tier; }
  /// By place, and each place once.
  [[nodiscard]] std::map<std::int64_t, std::string_view> records() const;

 private:
  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::map<Rank, std::string> records_;
  Rank first_dropped_{Rank::kTierCount};
};

}  // namespace hartwave
