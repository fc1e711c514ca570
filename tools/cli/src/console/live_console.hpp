#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace hartwave {

/// Prints from a thread of its own, so that a slow reader or a paused terminal never holds up the audio.
class LiveConsole {
 public:
  /// Results that would make the backlog larger are dropped. This is some hours of a busy loop.
  static constexpr std::size_t kMaxBacklogBytes = 32 << 20;

  /// For standard output.
  LiveConsole();
  /// For another output, which `write_out` writes to or throws Failure.
  LiveConsole(std::string name, std::function<void(std::string_view)> write_out);
  ~LiveConsole();

  /// Queues results. Throws Failure if earlier ones could not be written, so it is worth calling with none.
  void write(std::string_view results);
  /// Keeps this line, which must not wrap, below the results on standard error's terminal.
  void show_status(std::string line);
  /// Waits until all is written. Throws Failure if anything was lost.
  void finish();

 private:
  void print_until_closed();
  void close();

  std::string name_;
  std::function<void(std::string_view)> write_out_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::string backlog_;
  std::string status_;
  std::size_t dropped_bytes_ = 0;
  bool closed_ = false;
  std::exception_ptr failure_;
  std::thread printer_;
};

}  // namespace hartwave
