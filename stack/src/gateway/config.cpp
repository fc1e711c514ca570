#include <algorithm>
#include <array>
#include <utility>

#include "gateway/addresses.hpp"
#include "hartwave/stack/gateway_config.hpp"
#include "text.hpp"
#include "toml_tree.hpp"

namespace hartwave::stack {
namespace {

using namespace gateway;
using std::to_string;

constexpr std::int64_t kVersion = 1;
constexpr std::size_t kUserRegisters = kUserBytes / 2;
constexpr std::array kBauds{1200U, 2400U, 4800U, 9600U, 19200U, 38400U, 57600U, 115200U};

// Each `read` leaves the target as it is if the key is missing.

template <typename Integer>
void read(const Node& table, std::string_view key, Integer& target, std::int64_t least, std::int64_t most) {
  if (const Node* node = table.find(key)) target = static_cast<Integer>(node->integer(least, most));
}

template <typename Target>
void read_ms(const Node& table, std::string_view key, Target& target, std::int64_t least, std::int64_t most) {
  if (const Node* node = table.find(key)) target = std::chrono::milliseconds{node->integer(least, most)};
}

template <typename Value>
void read(const Node& table, std::string_view key, Value& target,
          std::initializer_list<std::pair<std::string_view, Value>> choices) {
  const Node* node = table.find(key);
  if (node == nullptr) return;
  std::vector<std::string> names;
  for (const auto& [name, value] : choices) {
    if (node->kind() == Node::Kind::kText && same_words(node->text(), name)) {
      target = value;
      return;
    }
    names.push_back(in_quotes(name));
  }
  node->fail(in_quotes(key) + " takes " + joined(names, " or "));
}

void read_hart(const Node& table, GatewayConfig& config) {
  table.allow_only({"interval_ms", "timeout_ms", "retries", "master", "auto_polling", "max_age_ms", "stale_data",
                    "last_scanned_address", "counters", "state_4", "state_reads"});
  read_ms(table, "interval_ms", config.interval, 75, 65535);
  read_ms(table, "timeout_ms", config.time_out, 305, 65535);
  read(table, "retries", config.retries, 0, 5);
  read(table, "master", config.master, {{"primary", link::Master::kPrimary}, {"secondary", link::Master::kSecondary}});
  if (const Node* node = table.find("auto_polling")) config.auto_polling = node->boolean();
  read_ms(table, "max_age_ms", config.max_age, 1000, 86'400'000);
  read(table, "stale_data", config.holds_stale_data, {{"blank", false}, {"hold", true}});
  read(table, "last_scanned_address", config.last_scanned_address, 0, link::kLastPollingAddress);
  read(table, "counters", config.counts_only_user_commands, {{"all", false}, {"user-commands", true}});
  if (const Node* node = table.find("state_4")) config.shows_state_4 = node->boolean();
  if (const Node* node = table.find("state_reads")) config.allows_state_reads = node->boolean();
}

void read_modbus(const Node& table, GatewayConfig& config) {
  table.allow_only({"unit_id", "swap", "baud", "data_bits", "parity", "stop_bits"});
  read(table, "unit_id", config.unit_id, 1, 247);
  read(table, "swap", config.swap,
       {{"none", SwapMode::kNone},
        {"byte", SwapMode::kByte},
        {"word", SwapMode::kWord},
        {"word-and-byte", SwapMode::kWordAndByte}});
  read(table, "baud", config.baud, kBauds.front(), kBauds.back());
  if (std::ranges::count(kBauds, config.baud) == 0) {
    std::vector<std::string> names;
    std::ranges::transform(kBauds, std::back_inserter(names), [](unsigned baud) { return to_string(baud); });
    table.at("baud").fail("\"baud\" takes " + joined(names, " or "));
  }
  read(table, "data_bits", config.framing.data_bits, 7, 8);
  read(table, "parity", config.framing.parity,
       {{"none", dsp::Parity::kNone}, {"odd", dsp::Parity::kOdd}, {"even", dsp::Parity::kEven}});
  read(table, "stop_bits", config.framing.stop_bits, 1, 2);
}

ModuleConfig read_module(const Node& table) {
  enum class FrameType { kAuto, kShort, kLong };
  table.allow_only({"frame", "address", "preambles", "manufacturer", "device_type", "device_id", "command_0",
                    "command_3", "auto_configure", "master", "network_mode"});
  FrameType frame = FrameType::kAuto;
  read(table, "frame", frame, {{"auto", FrameType::kAuto}, {"short", FrameType::kShort}, {"long", FrameType::kLong}});
  const auto only_if = [&](bool applies, std::string_view key, const std::string& frames) {
    if (!applies && table.find(key) != nullptr) table.at(key).fail(in_quotes(key) + " needs frame = " + frames);
  };
  only_if(frame != FrameType::kLong, "address", R"("auto" or "short")");
  only_if(frame != FrameType::kAuto, "preambles", R"("short" or "long")");
  for (const char* key : {"manufacturer", "device_type", "device_id"})
    only_if(frame == FrameType::kLong, key, R"("long")");
  only_if(frame == FrameType::kAuto, "auto_configure", R"("auto")");

  ModuleConfig module{.auto_configure = frame == FrameType::kAuto};
  if (const Node* node = table.find("auto_configure")) module.finds_address = node->boolean();
  read<std::optional<link::Master>>(table, "master", module.master,
                                    {{"primary", link::Master::kPrimary}, {"secondary", link::Master::kSecondary}});
  if (module.finds_address) {
    if (const Node* address = table.find("address"))
      address->fail("auto_configure finds the address, so give only one of the two");
  } else if (frame == FrameType::kLong) {
    const std::int64_t type =
        table.at("manufacturer").integer(0, 0xFF) << 8U | table.at("device_type").integer(0, 0xFF);
    module.address = link::Address::unique(type << 24U | table.at("device_id").integer(0, 0xFF'FFFF));
    if (module.address == link::Address::broadcast()) table.fail("this is the broadcast address, not a device's");
  } else {
    module.address = link::Address::polling(table.at("address").integer(0, link::kLastPollingAddress));
  }
  read(table, "preambles", module.preambles, 5, 20);
  for (const auto& [key, mode] : {std::pair{"command_0", &module.command_0}, {"command_3", &module.command_3}}) {
    read(
        table, key, *mode,
        {{"disabled", CommandMode::kDisabled}, {"initial", CommandMode::kInitial}, {"polling", CommandMode::kPolling}});
  }
  return module;
}

/// Hands out the user commands' registers in one area.
class Allocator {
 public:
  explicit Allocator(std::string key) : key_(std::move(key)) {}

  /// At the register that the command's table names, or else after the command before it.
  std::size_t place(const Node& table, std::size_t bytes, std::size_t command) {
    std::size_t first = next_;
    read(table, key_, first, 0, kUserRegisters - 1);
    if (bytes == 0) return 0;
    const Node& at_fault = table.find(key_) != nullptr ? table.at(key_) : table;
    next_ = first + registers_for(bytes);
    const std::string range = in_quotes(key_) + " would run from " + to_string(first) + " to " + to_string(next_ - 1);
    if (next_ > kUserRegisters) at_fault.fail(range + ", but user commands end at 499");
    for (std::optional<std::size_t>& owner : std::span{owners_}.subspan(first, next_ - first)) {
      if (owner) at_fault.fail(range + ", which overlaps user command " + to_string(*owner));
      owner = command;
    }
    return first;
  }

 private:
  std::string key_;
  std::size_t next_ = 0;
  std::array<std::optional<std::size_t>, kUserRegisters> owners_;
};

Bytes read_output(const Node& table) {
  Bytes output;
  const Node* given = table.find("output");
  if (given != nullptr) {
    const std::optional<Bytes> bytes = parse_hex(given->text());
    if (!bytes || bytes->size() > 255) given->fail(R"("output" takes up to 255 bytes in hex, such as "01 A0")");
    output = *bytes;
  }
  std::size_t size = output.size();
  read(table, "out_size", size, 0, 255);
  if (size < output.size()) table.at("output").fail(R"("output" has more bytes than "out_size")");
  output.resize(size);
  return output;
}

void read_modules(const Node& list, GatewayConfig& config) {
  for (const Node& table : list.list()) {
    if (config.modules.size() == kMaxModules) table.fail("there can be 16 modules at most");
    const ModuleConfig module = read_module(table);
    bool is_alone = false;
    read(table, "network_mode", is_alone, {{"multi-drop", false}, {"point-to-point", true}});
    if (is_alone && list.list().size() > 1) table.at("network_mode").fail("a point-to-point loop has only one module");
    const auto twin = std::ranges::find_if(config.modules, [&](const ModuleConfig& other) {
      return !module.finds_address && !other.finds_address && other.address == module.address;
    });
    if (twin != config.modules.end())
      table.fail("module " + to_string(twin - config.modules.begin()) + " has this address too");
    config.modules.push_back(module);
  }
}

void read_commands(const Node& list, GatewayConfig& config) {
  Allocator inputs{"in_register"};
  Allocator outputs{"out_register"};
  for (const Node& table : list.list()) {
    const std::size_t index = config.commands.size();
    if (index == kMaxUserCommands) table.fail("there can be 100 user commands at most");
    if (config.modules.empty())
      table.fail("a command needs a [[module]], because the module numbers from a scan may change");
    table.allow_only({"module", "number", "mode", "in_size", "out_size", "in_register", "out_register", "output"});
    CommandConfig command{
        .module = static_cast<std::size_t>(table.at("module").integer(0, std::ssize(config.modules) - 1)),
        .number = static_cast<std::uint8_t>(table.at("number").integer(0, 255)),
        .in_bytes = static_cast<std::size_t>(table.at("in_size").integer(2, 255)),
        .output = read_output(table)};
    // With a default, a write that was meant to be triggered could be sent every round.
    read(table, table.at("mode").key(), command.mode,
         {{"initial", CommandMode::kInitial}, {"polling", CommandMode::kPolling}, {"manual", CommandMode::kManual}});
    command.in_register = inputs.place(table, command.in_bytes, index);
    command.out_register = outputs.place(table, command.output.size(), index);
    config.commands.push_back(std::move(command));
  }
}

GatewayConfig read_config(const Node& root) {
  const Node& version = root.at("version");
  if (version.integer(1, 1000) != kVersion) {
    version.fail("this hartwave reads only version = " + to_string(kVersion));
  }
  root.allow_only({"version", "hart", "modbus", "module", "command"});
  GatewayConfig config;
  if (const Node* table = root.find("hart")) read_hart(*table, config);
  if (const Node* table = root.find("modbus")) read_modbus(*table, config);
  if (const Node* list = root.find("module")) read_modules(*list, config);
  if (const Node* list = root.find("command")) read_commands(*list, config);
  return config;
}

}  // namespace

GatewayConfig parse_gateway_config(std::string_view text, std::string_view file_name) {
  try {
    return read_config(Node::parse(text));
  } catch (const Mistake& mistake) {
    throw GatewayConfigError{std::string{file_name} + ":" + to_string(mistake.line) + ": " + mistake.what()};
  }
}

}  // namespace hartwave::stack
