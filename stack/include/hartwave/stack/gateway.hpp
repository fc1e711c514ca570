#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hartwave/link/master.hpp"
#include "hartwave/stack/catalog.hpp"
#include "hartwave/stack/gateway_config.hpp"

namespace hartwave::stack {

struct GatewayOptions {
  Catalog catalog;            ///< It says which commands are reads.
  bool allow_writes = false;  ///< If false, only reads are sent.
  std::string version;        ///< Shown in the registers of the firmware version.
  /// Is given a line for the user when a device is found, or a command fails or recovers.
  std::function<void(std::string_view)> notify;
  /// For a caller that watches the loop and calls show_state(): each poll of command 3 is followed by the other reads
  /// that the device's state needs, unless the configuration forbids them.
  bool reads_states = false;
};

/// The database and the scheduler of an ICP DAS HART-710. Modbus reads and writes the database, and the scheduler says
/// what to send on the loop. Neither blocks. Time starts at `Time{}`. Calls from several threads need a lock.
class Gateway {
 public:
  enum class Area { kInput, kOutput };
  enum class WriteResult { kDone, kNoSuchAddress, kTooManyTriggers };

  /// Throws std::invalid_argument if the modules or commands do not fit the database.
  explicit Gateway(GatewayConfig config, GatewayOptions options = {});
  Gateway(Gateway&&) noexcept;
  Gateway& operator=(Gateway&&) noexcept;
  ~Gateway();

  /// Nothing if the range leaves the area. Registers pass through the swap mode; bits do not.
  [[nodiscard]] std::optional<std::vector<std::uint16_t>> read_registers(Area area, std::size_t first,
                                                                         std::size_t count, Time now);
  [[nodiscard]] std::optional<std::vector<bool>> read_bits(Area area, std::size_t first, std::size_t count, Time now);
  /// To the output area. A write that is not kDone changes nothing.
  WriteResult write_registers(std::size_t first, std::span<const std::uint16_t> values);
  WriteResult write_bits(std::size_t first, const std::vector<bool>& values);

  /// The request that is due, if any. No other is given until finish() has been given its outcome.
  [[nodiscard]] std::optional<link::Request> next_request(Time now);
  /// Call this when the reply to that request starts to arrive.
  void begin_reply();
  void finish(const link::Outcome& outcome, Time now);
  /// Any frame on the loop. Bursts update the database; the rest only explain why a request failed.
  void heard(const link::HeardFrame& frame, Time now);

  /// Puts `code` in the state register of the module with this device. At `until` the register goes back to 0.
  void show_state(link::Address device, std::uint16_t code, Time until);
  /// About how long it takes to poll every module once.
  [[nodiscard]] Duration round_length() const;

  /// For people: the counters, each command's status, and the error records.
  [[nodiscard]] std::string diagnostics(Time now);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave::stack
