#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "hartwave/analysis/event.hpp"

// What a journal carries from one run to the next.
namespace hartwave {

/// One thing that is known of a device. Only the analysis gives it a meaning. Journals store the names, so those stay.
struct Fact {
  std::string name;
  std::string text{};
  double number = 0;
  Duration left{};    ///< For how much longer it holds.
  Duration length{};  ///< For how long each new answer would hold.
};

struct DeviceMemory {
  int channel = 1;
  Subject device;
  std::optional<stack::Identity> identity{};
  std::vector<Fact> facts{};
  std::optional<Episode> alarm{};  ///< One that is going on, with its peak so far.
  bool is_forgotten = false;       ///< The device goes by another address now.
};

struct Memory {
  /// From the end of the last run to the start of this one.
  struct Gap {
    std::optional<Duration> length;  ///< Nothing if the dates do not give it.
    bool is_seamless = false;        ///< Nothing was missed.

    /// How far the journal's time moves on. The least step keeps the two runs' minutes apart.
    [[nodiscard]] Duration step() const { return std::max<Duration>(length.value_or(Duration{}), kLeastStep); }
  };
  static constexpr std::chrono::microseconds kLeastStep{1};

  /// Recorders give a file's start to the second, so files that follow each other may seem to overlap.
  [[nodiscard]] Duration longest_overlap() const { return std::chrono::seconds{2} + end_error; }
  [[nodiscard]] Gap gap_before(std::optional<Date> start) const;

  std::optional<Date> end;  ///< Of the last run.
  /// How far `end` may be wrong, since a recording's length is counted by a sound card's clock.
  Duration end_error{};
  std::vector<DeviceMemory> devices;
  std::vector<Episode> open_episodes;  ///< Their times count from the end of the last run.
  std::int64_t last_episode_id = 0;

  /// Is given a device whenever something has changed that the next run must know.
  std::function<void(const DeviceMemory&)> keep = [](const DeviceMemory&) {};
};

}  // namespace hartwave
