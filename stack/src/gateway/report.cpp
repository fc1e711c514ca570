#include "gateway/report.hpp"

#include <algorithm>
#include <array>

#include "text.hpp"

namespace hartwave::stack {
namespace gateway {
namespace {

using std::to_string;

/// As the manual names them: "618-630" for a block, "500L" and "500H" for a register's low and high byte.
std::string registers_text(std::size_t address, std::size_t size) {
  const std::string first = to_string(address / 2);
  if (size == 1 && address >= kUserBytes) return first + (address % 2 == 0 ? "L" : "H");
  return size <= 2 ? first : first + "-" + to_string((address + size - 1) / 2);
}

struct Row {
  std::size_t address;
  std::size_t size;
  std::string text;
};

std::string table(std::vector<Row> rows) {
  constexpr std::size_t kColumnWidth = 11;
  std::ranges::sort(rows, {}, &Row::address);
  std::string text;
  for (const Row& row : rows) {
    std::string registers = registers_text(row.address, row.size);
    registers.resize(kColumnWidth, ' ');
    text += "  " + registers + row.text + "\n";
  }
  return text;
}

std::vector<Row> fixed_input_rows() {
  using namespace input;
  return {{kState, 1, "state"},
          {kRequestCount, 1, "request count"},
          {kResponseCount, 1, "response count"},
          {kErrorCount, 1, "error count"},
          {kErrorStatus, 1, "last error's status"},
          {kErrorCommand, 1, "last user command in error"},
          {kErrorRecords.first, record::kCount * kErrorRecords.size, "three error records, newest first"},
          {kTypeId, 28, "type, name and version"},
          {kThroughSendCount, 1, "through mode: send count"},
          {kThroughReceiveCount, 1, "through mode: receive count"},
          {kThroughErrorCount, 1, "through mode: error count"},
          {kThroughLength, 2, "through mode: receive length"},
          {kThroughData, kThroughBytes, "through mode: receive data"}};
}

std::vector<Row> fixed_output_rows() {
  using namespace output;
  return {{kStatusReset, 1, "status reset"},
          {kAutoPolling, 1, "auto polling"},
          {kTrigger, 1, "output trigger"},
          {kTriggerIndex, 1, "user command to trigger, or 255 for through mode"},
          {kThroughChannel, 1, "through mode: channel"},
          {kThroughLength, 2, "through mode: send length"},
          {kThroughData, kThroughBytes, "through mode: send data"}};
}

std::string record_text(ByteView bytes) {
  const auto frame = [&](Blocks part) { return to_hex(bytes.subspan(part.first + 1, bytes[part.first])); };
  const std::vector<std::uint16_t> time_ms = to_registers(bytes.subspan(record::kTimeMs.first, record::kTimeMs.size));
  const std::string received = frame(record::kReceived);
  return "at " + to_string(std::uint32_t{time_ms[1]} << 16U | time_ms[0]) + " ms sent " + frame(record::kSent) +
         ", received " + (received.empty() ? "nothing" : received);
}

}  // namespace

std::string address_text(link::Address address) {
  return address.is_long ? "long address " + to_hex(address.value, 10) : "polling address " + to_string(address.value);
}

std::string status_text(ErrorStatus status) {
  return "status " + to_string(static_cast<int>(status)) + ", " + std::string{text_of(status)};
}

std::string diagnostics_text(const Database& database, const Roster& roster) {
  const auto count = [&](std::size_t address) { return to_string(database.in[address]); };
  std::string text = "Counts, modulo 256: requests " + count(input::kRequestCount) + ", responses " +
                     count(input::kResponseCount) + ", errors " + count(input::kErrorCount) + "\n";
  text += "Through mode: sent " + count(input::kThroughSendCount) + ", received " + count(input::kThroughReceiveCount) +
          ", errors " + count(input::kThroughErrorCount) + "\n";
  for (const Task& task : roster.tasks) text += task.label() + ": " + status_text(database.status(task.place)) + "\n";
  for (std::size_t index = 0; index < record::kCount; ++index) {
    const ByteView bytes = ByteView{database.in}.subspan(input::kErrorRecords.at(index), input::kErrorRecords.size);
    if (bytes.front() != 0) text += "Error record " + to_string(index + 1) + ": " + record_text(bytes) + "\n";
  }
  return text;
}

}  // namespace gateway

std::string register_map(const GatewayConfig& config) {
  using namespace gateway;
  constexpr std::array kModes{"disabled", "initial", "polling", "manual"};

  // The roster that a gateway would have, so that the map cannot differ from it.
  const GatewayOptions options;
  Database database{config, {}};
  GatewayConfig all = config;
  if (all.modules.empty()) all.modules.resize(kMaxModules);
  const Roster roster{all, options, database};
  std::string text;
  for (std::size_t index = 0; const ModuleConfig& module : config.modules) {
    text += "Module " + to_string(index++) + " is at " +
            (module.finds_address ? "the first polling address with a device that no other module has"
                                  : address_text(module.address)) +
            ".\n";
  }
  if (config.modules.empty()) text = "A module's number is the polling address at which the scan finds it.\n";

  std::vector<Row> inputs = fixed_input_rows();
  std::vector<Row> outputs = fixed_output_rows();
  for (std::size_t module = 0; module < roster.modules.size(); ++module)
    inputs.push_back({input::kDeviceStates.at(module), 2, "module " + to_string(module) + ": the device's state"});
  for (const Task& task : roster.tasks) {
    const std::string label = task.label();
    inputs.push_back(
        {task.place.data, task.place.size, label + ": reply, " + kModes.at(static_cast<std::size_t>(task.mode))});
    inputs.push_back({task.place.status, 1, label + ": status"});
    if (task.place.floats)
      inputs.push_back({*task.place.floats, input::kFloats.size, label + ": mA, PV, SV, TV, QV as floats"});
    if (task.out_bytes != 0) outputs.push_back({task.out_address, task.out_bytes, label + ": request data"});
  }
  return text + "\nInput registers (function 4), counted from 0\n" + table(std::move(inputs)) +
         "\nHolding registers (functions 3, 6 and 16)\n" + table(std::move(outputs));
}

}  // namespace hartwave::stack
