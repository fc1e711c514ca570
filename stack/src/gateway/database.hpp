#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "gateway/addresses.hpp"
#include "gateway/verdict.hpp"
#include "hartwave/stack/gateway_config.hpp"

namespace hartwave::stack::gateway {

/// Where one command's reply and status go in the input area.
struct Place {
  std::size_t data = 0;
  std::size_t size = 0;
  std::size_t status = 0;
  std::optional<std::size_t> floats;  ///< Only a default command 3 has these too.
};

/// `number` is 0 or 3.
[[nodiscard]] Place place_of_default(std::size_t module, std::uint8_t number);
[[nodiscard]] Place place_of_user(std::size_t index, const CommandConfig& command);

/// The bytes that Modbus sees.
struct Database {
  Database(const GatewayConfig& config, std::string_view version);

  /// The reply's status bytes and data, cut to the place or padded with zeros.
  void store(const Place& place, ByteView reply);
  /// Fills the place with FF, which is NaN as a float at any offset and in any swap mode.
  void blank(const Place& place);
  [[nodiscard]] ErrorStatus status(const Place& place) const { return ErrorStatus{in.at(place.status)}; }
  void set_status(const Place& place, ErrorStatus status) { in.at(place.status) = static_cast<std::uint8_t>(status); }

  // A default command has no index.
  void count(std::size_t counter, std::optional<std::size_t> user_index);
  void count_error(ErrorStatus status, std::optional<std::size_t> user_index);
  void add_error_record(ByteView sent, ByteView received, Time now);
  void reset_counters();

  [[nodiscard]] bool is_polling() const { return out[output::kAutoPolling] == 1; }

  std::array<std::uint8_t, input::kSize> in{};
  std::array<std::uint8_t, output::kSize> out{};
  bool counts_default_commands;
};

/// Copies as much as fits, and fills the rest with zeros.
void put(std::span<std::uint8_t> place, ByteView bytes);

[[nodiscard]] std::vector<std::uint16_t> to_registers(ByteView bytes);
[[nodiscard]] Bytes from_registers(std::span<const std::uint16_t> registers);

/// Turns registers from `first` on to or from their form on the wire. Words change places only in a pair that begins
/// at an even register and lies wholly among these.
void apply_swap(SwapMode mode, std::size_t first, std::span<std::uint16_t> registers);

}  // namespace hartwave::stack::gateway
