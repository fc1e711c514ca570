#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "formats/live_records.hpp"

namespace hartwave {

/// The recent records, between the thread that hears and those that serve browsers. Adding never waits for a reader:
/// old records are dropped, and a reader that is too slow misses them.
class Feed {
 public:
  /// Each kind of record has its own size limit, so that a flood of one kind does not push out another.
  using Shelf = LiveRecords::Kind;
  using Record = std::shared_ptr<const std::string>;

  void add(Shelf shelf, std::string record);
  /// Adds a record that stays until it is removed, and returns its place.
  [[nodiscard]] std::uint64_t pin(std::string record);
  void remove(std::uint64_t place);
  /// Readers get what is left, and then nothing.
  void close();

  /// The next few records after `place`, which starts at 0 and is moved on. Empty if none came within `time_out`.
  [[nodiscard]] std::optional<std::vector<Record>> read(std::uint64_t& place, std::chrono::milliseconds time_out);

 private:
  struct Contents {
    std::deque<std::uint64_t> places;
    std::size_t bytes = 0;
  };

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::uint64_t, Record> records_;
  std::array<Contents, LiveRecords::kKindCount> shelves_;
  std::uint64_t last_place_ = 0;
  bool is_closed_ = false;
};

}  // namespace hartwave
