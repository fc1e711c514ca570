#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "support/events.hpp"

namespace hartwave::testing {

/// A real mosquitto on a free port of this machine.
class Broker {
 public:
  explicit Broker(Shell& shell) : shell_(shell), port_(lines_of(shell.output_of(kFindPort)).at(0)) {}

  /// Returns once it serves. Throws if it does not.
  void start(const std::string& settings = "allow_anonymous true\n") {
    shell_.write("broker.conf", "listener " + port_ + " 127.0.0.1\npersistence true\n" + settings);
    const std::string command =
        "echo user $(id -un) >> broker.conf; PATH=$PATH:/usr/sbin exec mosquitto -c broker.conf";
    // A job cannot be moved, so std::make_unique cannot take it.
    job_.reset(new Job(shell_.start(command)));  // NOLINT(modernize-make-unique)
    if (!eventually([&] { return job_->err().find("running") != std::string::npos; }))
      throw std::runtime_error(job_->err());
  }

  [[nodiscard]] Job& job() { return *job_; }
  [[nodiscard]] const std::string& port() const { return port_; }
  /// A command line.
  [[nodiscard]] std::string subscriber(const std::string& flags) const {
    return "mosquitto_sub -h 127.0.0.1 -p " + port_ + " -q 1 " + flags;
  }
  /// Waits for one, if there is none.
  std::string retained(const std::string& topic) { return shell_.run(subscriber("-C 1 -W 20 -t " + topic)).out; }

 private:
  static constexpr const char* kFindPort =
      R"(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')";

  Shell& shell_;
  std::string port_;
  std::unique_ptr<Job> job_;
};

}  // namespace hartwave::testing
