#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "hartwave/dsp/character.hpp"
#include "hartwave/dsp/time.hpp"
#include "hartwave/link/frame.hpp"

namespace hartwave::stack {

/// When a gateway runs a command.
enum class CommandMode { kDisabled, kInitial, kPolling, kManual };

/// How two registers that hold 1234 5678 are sent: as they are, 3412 7856, 5678 1234, or 7856 3412.
enum class SwapMode { kNone, kByte, kWord, kWordAndByte };

/// A HART device, which the HART-710 calls a module.
struct ModuleConfig {
  link::Address address;
  bool auto_configure = true;  ///< Command 0 to `address` supplies the long address and the preambles.
  int preambles = link::kUsualPreambles;
  CommandMode command_0 = CommandMode::kInitial;
  CommandMode command_3 = CommandMode::kPolling;
  bool finds_address = false;            ///< Ignores `address`, and uses the first device that no other module has.
  std::optional<link::Master> master{};  ///< In place of the gateway's.
};

/// A user command, with its places in the database.
struct CommandConfig {
  std::size_t module = 0;
  std::uint8_t number = 0;
  CommandMode mode = CommandMode::kPolling;
  std::size_t in_register = 0;
  std::size_t in_bytes = 2;  ///< Includes the two status bytes.
  std::size_t out_register = 0;
  Bytes output;  ///< The request's data at the start. Its size is the request's.
};

/// All the settings of the HART-710's utility, with the HART-710's defaults. docs/gateway.md gives the file format.
struct GatewayConfig {
  Duration interval = std::chrono::seconds{1};  ///< From a reply to the next request.
  Duration time_out = std::chrono::seconds{1};
  int retries = 3;
  link::Master master = link::Master::kPrimary;
  bool auto_polling = true;
  std::optional<Duration> max_age;  ///< Of polled data. By default it follows from the length of a round.
  bool holds_stale_data = false;    ///< Otherwise such data is overwritten with FF.
  unsigned last_scanned_address = 15;

  std::uint8_t unit_id = 1;
  SwapMode swap = SwapMode::kNone;
  unsigned baud = 115200;
  dsp::Framing framing{.data_bits = 8, .parity = dsp::Parity::kNone, .stop_bits = 1};

  std::vector<ModuleConfig> modules;  ///< With none, the gateway scans for them.
  std::vector<CommandConfig> commands;

  bool counts_only_user_commands = true;  ///< Matches the counters in the HART-710's utility.
  bool shows_state_4 = true;              ///< While a reply is coming in. Otherwise that is part of state 3.
  bool allows_state_reads = true;         ///< See GatewayOptions::reads_states.
};

/// A mistake in a gateway's configuration. `what()` reads "FILE:LINE: cause".
class GatewayConfigError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Reads TOML text. The file's name is for messages only. Throws GatewayConfigError.
[[nodiscard]] GatewayConfig parse_gateway_config(std::string_view text, std::string_view file_name);

/// For people: which registers hold what.
[[nodiscard]] std::string register_map(const GatewayConfig& config);

}  // namespace hartwave::stack
