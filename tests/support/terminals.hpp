#pragma once

#include <array>
#include <mutex>
#include <string>
#include <thread>

namespace hartwave::testing {

/// A pseudo-terminal, with the test at its far end.
class Terminal {
 public:
  Terminal();
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal();

  /// For a program to open.
  [[nodiscard]] const std::string& path() const { return path_; }

  void type(const std::string& bytes) const;
  /// What the program has written since the last call. It waits a moment if there is nothing.
  [[nodiscard]] std::string take() const;

 private:
  int far_end_;
  std::string path_;
  int near_end_;  ///< Held open, so that the terminal outlasts each program.
};

/// Two serial ports with HART modems on one loop. They vanish when this goes.
class SerialPair {
 public:
  /// With `echoes`, each modem hears itself too.
  explicit SerialPair(bool echoes = false);

  [[nodiscard]] const std::string& path(std::size_t end) const { return ends_.at(end).path(); }
  /// All that programs have written to that port so far.
  [[nodiscard]] std::string written_to(std::size_t end) const;

 private:
  std::array<Terminal, 2> ends_;
  mutable std::mutex mutex_;
  std::array<std::string, 2> written_;
  std::jthread relay_;
};

}  // namespace hartwave::testing
