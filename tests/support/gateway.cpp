#include "support/gateway.hpp"

#include <cerrno>
#include <stdexcept>

namespace hartwave::testing {
namespace {

constexpr int kReplyTimeoutS = 60;

void check(int result) {
  if (result < 0) throw std::runtime_error{std::string{"Modbus failed: "} + modbus_strerror(errno)};
}

void hang_up(modbus_t* context) {
  modbus_close(context);
  modbus_free(context);
}

}  // namespace

RunningGateway::RunningGateway(Shell& shell, const std::string& arguments)
    : job_(shell.start("echo $$ >pid; exec hartwave gateway --tcp 0 " + arguments)) {
  const std::string lead = "TCP on 127.0.0.1:";
  std::string said;
  const auto is_serving = [&] {
    said = job_.err();
    return said.find('\n', said.find(lead)) != std::string::npos;
  };
  if (!eventually(is_serving)) throw std::runtime_error{"the gateway did not start: " + said};
  port_ = std::stoi(said.substr(said.find(lead) + lead.size()));
}

ModbusClient::ModbusClient(int port) : context_(modbus_new_tcp("127.0.0.1", port), hang_up) {
  modbus_set_slave(context_.get(), 1);
  modbus_set_response_timeout(context_.get(), kReplyTimeoutS, 0);
  modbus_set_byte_timeout(context_.get(), kReplyTimeoutS, 0);
  check(modbus_connect(context_.get()));
}

Registers ModbusClient::inputs(int first, int count) const {
  Registers values(count);
  check(modbus_read_input_registers(context_.get(), first, count, values.data()));
  return values;
}

Registers ModbusClient::holdings(int first, int count) const {
  Registers values(count);
  check(modbus_read_registers(context_.get(), first, count, values.data()));
  return values;
}

void ModbusClient::write(int first, const Registers& values) const {
  check(modbus_write_registers(context_.get(), first, static_cast<int>(values.size()), values.data()));
}

}  // namespace hartwave::testing
