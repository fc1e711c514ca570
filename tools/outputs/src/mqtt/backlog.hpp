#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <string>

namespace hartwave {

/// Events queued for a broker. When it is full the oldest are dropped, but frames never push out an episode.
class Backlog {
 public:
  void add(std::string json, bool is_frame) {
    Shelf& shelf = shelves_.at(is_frame ? 0 : 1);
    shelf.bytes += json.size();
    shelf.events.emplace_back(++added_, std::move(json));
    for (; shelf.bytes > shelf.most_bytes; ++dropped_) shelf.take();
  }

  [[nodiscard]] std::size_t size() const { return shelves_[0].events.size() + shelves_[1].events.size(); }
  [[nodiscard]] std::int64_t dropped() const { return dropped_; }

  /// The oldest. There must be one.
  [[nodiscard]] std::string take() {
    const auto& [frames, others] = shelves_;
    const bool is_frame =
        others.events.empty() || (!frames.events.empty() && frames.events[0].first < others.events[0].first);
    return shelves_.at(is_frame ? 0 : 1).take();
  }

 private:
  struct Shelf {
    std::size_t most_bytes;
    std::size_t bytes = 0;
    std::deque<std::pair<std::int64_t, std::string>> events;

    std::string take() {
      std::string json = std::move(events.front().second);
      events.pop_front();
      bytes -= json.size();
      return json;
    }
  };

  /// A busy loop fills the frames' queue in an hour and a half.
  std::array<Shelf, 2> shelves_{Shelf{12'000'000}, Shelf{2'000'000}};
  std::int64_t added_ = 0;
  std::int64_t dropped_ = 0;
};

}  // namespace hartwave
