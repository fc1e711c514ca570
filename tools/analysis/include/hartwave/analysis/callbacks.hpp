#pragma once

#include <functional>
#include <string>

namespace hartwave {

/// How a long-running call communicates with its caller, since library code neither prints nor handles signals.
struct Callbacks {
  /// One line for the user: a warning, or something that had to be assumed.
  std::function<void(const std::string&)> tell = [](const std::string&) {};
  /// How far the work has come. Each text replaces the last, and an empty one ends it.
  std::function<void(const std::string&)> show_progress = [](const std::string&) {};
  /// Called while waiting. Returning true ends the wait.
  std::function<bool()> should_stop = [] { return false; };
};

}  // namespace hartwave
