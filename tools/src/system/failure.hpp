#pragma once

#include <stdexcept>

namespace hartwave::tools {

/// Bad usage or unreadable input. Its message is the one line that the user sees, so it names the cause.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A device refused or did not answer.
class DeviceFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

constexpr int kExitDone = 0;
constexpr int kExitDeviceFailure = 1;
constexpr int kExitFailure = 2;

}  // namespace hartwave::tools
