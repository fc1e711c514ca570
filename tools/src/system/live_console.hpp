#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace hartwave::tools {

/// Prints from a thread of its own, so that a slow reader or a paused terminal never holds up the audio.
class LiveConsole {
 public:
  /// Results that would make the backlog larger are dropped. This is some hours of a busy loop.
  static constexpr std::size_t kMostBacklogBytes = 32 << 20;

  LiveConsole();
  LiveConsole(const LiveConsole&) = delete;
  LiveConsole& operator=(const LiveConsole&) = delete;
  ~LiveConsole();

  /// Queues results for standard output. Throws Failure if earlier ones could not be written.
  void write(std::string_view results);
  /// Keeps this line, which must not wrap, below the results on standard error's terminal.
  void show_status(std::string line);
  /// Waits until all is written. Throws Failure if anything was lost.
  void finish();

 private:
  void print_until_closed();
  void close();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::string backlog_;
  std::string status_;
  std::size_t dropped_bytes_ = 0;
  bool closed_ = false;
  std::exception_ptr failure_;
  std::thread printer_;
};

}  // namespace hartwave::tools
