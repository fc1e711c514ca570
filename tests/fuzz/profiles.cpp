// A TOML file: a profile, a scenario, a device's state or a gateway's configuration, as the first byte chooses.
// It is refused with its line and a plain message, or else all that uses such a file can use it.
#include <array>

#include "formats/encoding.hpp"
#include "fuzz.hpp"
#include "hartwave/stack/codec.hpp"
#include "hartwave/stack/gateway.hpp"
#include "hartwave/stack/simulated_device.hpp"

namespace hartwave::fuzz {
namespace {

constexpr std::array kSimulatedNames{"sd-1", "observer-i", "sec-5000", "transmitter"};

/// The program spells out the rest of what could steer a terminal as it prints.
bool has_no_controls(std::string_view text) {
  return std::ranges::none_of(text, [](unsigned char letter) { return letter < ' ' && letter != '\n'; });
}

void check_refusal(const std::exception& error) {
  const std::string_view message = error.what();
  REQUIRE(message.starts_with("file:") && has_no_controls(message) && message.find('\n') == std::string_view::npos);
}

void ask(stack::SimulatedDevice& device, std::uint16_t command, ByteView data, Time time) {
  const auto answer = device.answer(stack::make_request(device.identity().address(), command, data), time);
  REQUIRE(!answer || link::parse_frame(link::to_bytes(answer->reply)) == answer->reply);
}

void use_profile(const std::string& text, const stack::Profile& /*built_in*/) {
  const stack::Profile profile = stack::parse_profile(text, "file");
  REQUIRE(has_no_controls(stack::reference_page(profile)));
  const Bytes data = bytes_of(text.substr(text.size() - std::min<std::size_t>(text.size(), 60)));
  for (const stack::Command& command : profile.commands) {
    for (const stack::Layout* layout : {&command.request, &command.reply}) {
      for (const stack::Value& value : stack::decode(*layout, data).fields) {
        REQUIRE(value.offset + value.size <= data.size() && has_no_controls(stack::to_text(value)));
      }
      for (const stack::Field& field : *layout) REQUIRE(has_no_controls(stack::accepted_text(field)));
    }
  }
  std::optional<stack::SimulatedDevice> device;
  try {
    device.emplace(profile);
  } catch (const std::invalid_argument&) {
    return;  // A set of commands need not be a device.
  }
  for (const stack::Command& command : profile.commands) {
    ask(*device, command.number, data, {});
    ask(*device, command.number, Bytes(data.size()), {});
  }
  stack::SimulatedDevice{profile}.restore(device->save(), "its own state");
}

void use_scenario(const std::string& text, const stack::Profile& built_in) {
  const stack::Scenario scenario = stack::Scenario::parse(text, "file");
  stack::SimulatedDevice device{built_in, 0, scenario};
  // A device works through every second that passes, so only the start is played.
  const Duration length = std::min<Duration>(scenario.length(), std::chrono::minutes{2});
  for (const Time time : {Time{}, Time{length / 2}, Time{length}}) {
    for (const std::uint16_t command : {3, 48}) ask(device, command, {}, time);
  }
  stack::SimulatedDevice{built_in}.restore(device.save(), "its own state");
}

void use_state(const std::string& text, const stack::Profile& built_in) {
  stack::SimulatedDevice device{built_in};
  device.restore(text, "file");
  const Time awake{std::chrono::seconds{5}};
  for (const std::uint16_t command : {0, 3, 13, 15, 48}) ask(device, command, {}, awake);
  for (const stack::Command& command : built_in.commands) {
    if (command.effect == stack::Effect::kRead) ask(device, command.number, {}, awake);
  }
  static_cast<void>(device.burst(awake, link::Master::kPrimary));
  stack::SimulatedDevice{built_in}.restore(device.save(), "its own state");
}

void use_gateway_file(const std::string& text, const stack::Profile& /*built_in*/) {
  const stack::GatewayConfig config = stack::parse_gateway_config(text, "file");
  REQUIRE(has_no_controls(stack::register_map(config)));
  stack::Gateway gateway{config, {.allow_writes = true}};
  Time now;
  for (int turn = 0; turn < 8; ++turn) {
    const std::optional<link::Request> request = gateway.next_request(now += std::chrono::minutes{1});
    if (!request) continue;
    REQUIRE(link::parse_frame(link::to_bytes(request->frame)));
    gateway.finish({}, now);
  }
  REQUIRE(has_no_controls(gateway.diagnostics(now)));
}

void check_file(ByteView input) {
  constexpr std::array kUses{use_profile, use_scenario, use_state, use_gateway_file};
  Choices choices{input};
  const unsigned choice = choices.byte();
  try {
    const stack::Profile* const built_in = stack::built_in_profile(kSimulatedNames.at(choice / 4 % 4));
    kUses.at(choice % 4)(normalise_text(text_of(choices.rest())), *built_in);
  } catch (const stack::ProfileError& error) {
    check_refusal(error);
  } catch (const stack::SimulationError& error) {
    check_refusal(error);
  } catch (const stack::GatewayConfigError& error) {
    check_refusal(error);
  }
}

constexpr std::string_view kProfileSeed = R"(version = 1
name = "probe"
device_types = [0xF9A0]
revision = 7
shares = "universal"
standard_commands = [0, 1, 3]
defaults = { heater = "on" }
[shared]
heater = { type = "u8", values = { 0 = "off", 1 = "on" } }
[[command]]
number = 130
name = "Read"
effect = "read"
reply = ["heater", { field = "u", type = "unit" }, { field = "a", type = "f32", unit_from = "u" }, { reserved = 2 },
  { field = "b", type = "i16", scale = 0.1, min = -5, max = 9 }, { field = "c", type = "u8", mask = 0x0F },
  { field = "d", type = "u8", mask = 0xF0, overlaps = true, flags = { 0 = "lamp" } },
  { slots = 2, fields = [{ field = "day_#", type = "date" }, { field = "at_#", type = "time", since = 6 }] }]
[[command]]
number = 300
name = "Write"
effect = "write"
request = ["heater", { field = "e", type = "packed", size = 3 }, { field = "f", type = "text", size = 2, default = "x" },
  { field = "g", like = "heater", optional = true }, { field = "h", type = "bytes", optional = true }]
reply = "echo"
errors = [5, 9]
codes = { 9 = "cold" }
)";

constexpr std::string_view kExtensionSeed = R"(version = 1
name = "more"
extends = "sd-1"
[[command]]
number = 200
name = "Read log"
effect = "read"
collects = 140
reply = [{ field = "m", type = "manufacturer", size = 2 }]
)";

constexpr std::string_view kScenarioSeed = R"(version = 1
[[device]]
cold_start = true
settings = { tag = "GD-1" }
steps = [{ at = 1, level = 60, over = 2.5 }, { at = 4, faults = [], set = { message = "LEAK" } }, { at = 5, action = "reset" }]
)";

constexpr std::string_view kGatewaySeed = R"(version = 1
[hart]
interval_ms = 100
[modbus]
swap = "byte"
[[module]]
address = 1
[[command]]
module = 0
number = 140
mode = "polling"
in_size = 3
output = "01"
)";

std::vector<Bytes> file_seeds() {
  std::vector<Bytes> seeds{joined({{0}, bytes_of(kProfileSeed)}), joined({{0}, bytes_of(kExtensionSeed)}),
                           joined({{3}, bytes_of(kGatewaySeed)})};
  for (std::size_t index = 0; index < kSimulatedNames.size(); ++index) {
    stack::SimulatedDevice device{*stack::built_in_profile(kSimulatedNames.at(index))};
    seeds.push_back(joined({{static_cast<std::uint8_t>(4 * index + 1)}, bytes_of(kScenarioSeed)}));
    seeds.push_back(joined({{static_cast<std::uint8_t>(4 * index + 2)}, bytes_of(device.save())}));
  }
  return seeds;
}

const Target profiles{check_file, file_seeds};

}  // namespace
}  // namespace hartwave::fuzz
