#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "outputs/background_queue.hpp"

namespace hartwave {

/// Writes bytes from a thread of its own, so that a slow reader or a paused terminal never holds up the loop.
class BackgroundWriter {
 public:
  using Write = std::function<void(std::string_view)>;

  /// Bytes that would make the backlog larger are dropped. This is some hours of a busy loop.
  static constexpr std::size_t kMaxBacklogBytes = 32 << 20;

  /// `write` may throw Failure. `write_status` goes to the same terminal, and is needed only for show_status().
  BackgroundWriter(std::string name, Write write, Write write_status = {});

  /// Throws Failure if earlier bytes could not be written, so it is worth calling with none.
  void write(std::string_view bytes);
  /// Keeps this line, which must not wrap, below all that is written.
  void show_status(std::string line);
  /// Waits until all is written. Throws Failure if anything was lost.
  void finish();

 private:
  struct Backlog {
    std::string bytes;
    std::string status;
  };

  void write_until_closed();

  std::string name_;
  Write write_;
  Write write_status_;
  std::size_t dropped_bytes_ = 0;
  BackgroundQueue<Backlog> queue_;
};

}  // namespace hartwave
