#pragma once

#include <stdexcept>

namespace hartwave {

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

/// A command that is not known to be a read was not sent, since no one had allowed it.
class ConsentFailure : public Failure {
 public:
  using Failure::Failure;
};

}  // namespace hartwave
