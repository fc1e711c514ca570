#pragma once

#include <modbus.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "support/shell.hpp"

namespace hartwave::testing {

using Registers = std::vector<std::uint16_t>;

/// `hartwave gateway` in the background, with Modbus TCP on a port of the system's choice. It writes its process's
/// number to the file "pid".
class RunningGateway {
 public:
  /// Returns once it serves. Throws if it does not.
  RunningGateway(Shell& shell, const std::string& arguments);

  [[nodiscard]] int port() const { return port_; }
  [[nodiscard]] Job& job() { return job_; }

 private:
  Job job_;
  int port_ = 0;
};

/// A libmodbus client of unit 1 on this machine. Each call throws if it gets no valid reply.
class ModbusClient {
 public:
  explicit ModbusClient(int port);

  [[nodiscard]] Registers inputs(int first, int count) const;
  [[nodiscard]] Registers holdings(int first, int count) const;
  void write(int first, const Registers& values) const;

  /// For what a well-behaved client would not do.
  [[nodiscard]] int socket() const { return modbus_get_socket(context_.get()); }

 private:
  std::shared_ptr<modbus_t> context_;
};

}  // namespace hartwave::testing
