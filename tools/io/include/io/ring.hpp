#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

namespace hartwave {

/// A queue from one thread to one other that never locks or allocates, so an audio callback may use either end.
template <typename Item>
class Ring {
 public:
  explicit Ring(std::size_t capacity) : items_(capacity) {}

  /// Either thread may call these. The other thread can only add items (for a reader) or room (for a writer).
  [[nodiscard]] std::size_t size() const { return pushed_.load() - popped_.load(); }
  [[nodiscard]] std::size_t room() const { return items_.size() - size(); }

  /// Takes as many as fit, and returns how many.
  std::size_t push(std::span<const Item> items) {
    const std::size_t count = std::min(items.size(), room());
    const std::size_t start = pushed_ % items_.size();
    const std::size_t before_wrap = std::min(count, items_.size() - start);
    std::copy_n(items.data(), before_wrap, items_.data() + start);
    std::copy_n(items.data() + before_wrap, count - before_wrap, items_.data());
    pushed_ += count;
    return count;
  }

  /// Gives as many as there are and as fit, and returns how many.
  std::size_t pop(std::span<Item> items) {
    const std::size_t count = std::min(items.size(), size());
    const std::size_t start = popped_ % items_.size();
    const std::size_t before_wrap = std::min(count, items_.size() - start);
    std::copy_n(items_.data() + start, before_wrap, items.data());
    std::copy_n(items_.data(), count - before_wrap, items.data() + before_wrap);
    popped_ += count;
    return count;
  }

 private:
  static_assert(std::atomic<std::uint64_t>::is_always_lock_free);

  std::vector<Item> items_;
  std::atomic<std::uint64_t> pushed_ = 0;
  std::atomic<std::uint64_t> popped_ = 0;
};

}  // namespace hartwave
