#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace hartwave::dsp {

/// A sample's number in its stream. The first is 0.
using Index = std::int64_t;

/// The recent past of an endless stream, in one piece of memory. Before the stream began, it reads as zeros.
class Tape {
 public:
  /// Vector kernels may run this far past the end of what they are given.
  static constexpr Index kSlack = 64;

  /// At least `memory` samples are kept before those that extend() adds, which are at most `most_added`.
  Tape(Index memory, Index most_added, Index start = 0)
      : memory_(memory),
        samples_(static_cast<std::size_t>(2 * memory + most_added + kSlack)),
        first_(start - memory),
        end_(start) {}

  /// Room for the next `count` samples.
  std::span<float> extend(Index count) {
    if (end_ + count + kSlack - first_ > std::ssize(samples_)) {
      std::copy_n(at(end_ - memory_), memory_, samples_.begin());
      first_ = end_ - memory_;
    }
    end_ += count;
    return {at(end_ - count), static_cast<std::size_t>(count)};
  }

  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] float* at(Index index) { return samples_.data() + (index - first_); }
  [[nodiscard]] const float* at(Index index) const { return samples_.data() + (index - first_); }
  [[nodiscard]] std::span<const float> span(Index from, Index to) const { return {at(from), at(to)}; }
  [[nodiscard]] float operator[](Index index) const { return *at(index); }

 private:
  Index memory_;
  std::vector<float> samples_;
  Index first_;
  Index end_;
};

}  // namespace hartwave::dsp
