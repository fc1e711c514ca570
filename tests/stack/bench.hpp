#pragma once

#include "hartwave/stack/simulated_device.hpp"
#include "support.hpp"

namespace hartwave::stack {

/// One simulated device, and a master that talks to it in hex.
class Bench {
 public:
  /// `script` is the inside of a `[[device]]` table, and so begins at line 3.
  explicit Bench(const Profile& profile, const std::string& script = "cold_start = false", unsigned address = 0)
      : device{profile, address, Scenario::parse("version = 1\n[[device]]\n" + script, "test.toml")} {}
  explicit Bench(std::string_view name, const std::string& script = "cold_start = false", unsigned address = 0)
      : Bench{*built_in_profile(name), script, address} {}

  /// A device past its cold start, with these steps ahead of it.
  static Bench playing(std::string_view name, const std::string& steps) {
    return Bench{name, "cold_start = false\nsteps = [" + steps + ']'};
  }

  Bench& at(double seconds) {
    now = Time{from_seconds(seconds)};
    return *this;
  }

  /// The reply from its two status bytes on, as "00 40 1F", or "silent".
  std::string ask(const link::Frame& request) {
    const auto answer = device.answer(request, now);
    return answer ? spaced(answer->reply.data) : "silent";
  }
  std::string ask(std::uint16_t command, std::string_view data = "", link::Master master = link::Master::kPrimary) {
    return ask(make_request(device.identity().address(), command, hex(data), master));
  }
  /// Some bytes of a read command's data, counted from after the status bytes.
  std::string read(std::uint16_t command, std::size_t offset = 0, std::size_t size = 255) {
    return ask(command).substr(3 * (2 + offset), 3 * size - 1);
  }
  /// The response code alone.
  std::string code(std::uint16_t command, std::string_view data = "") { return ask(command, data).substr(0, 2); }
  double current_ma() { return device.loop_current_ma(now); }

  static std::string spaced(ByteView bytes) {
    std::string text;
    for (const std::uint8_t byte : bytes) text.append(text.empty() ? "" : " ").append(to_hex(byte, 2));
    return text;
  }

  SimulatedDevice device;
  Time now;
};

}  // namespace hartwave::stack
