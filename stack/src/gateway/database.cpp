#include "gateway/database.hpp"

#include <algorithm>

namespace hartwave::stack::gateway {
namespace {

constexpr std::uint8_t kBlank = 0xFF;
constexpr std::size_t kFloatBytes = 4;
/// In command 3's reply: the loop current, then four variables that each follow their unit.
constexpr std::array<std::size_t, 5> kFloatOffsets{2, 7, 12, 17, 22};

void put_text(std::span<std::uint8_t> place, std::string_view text) { put(place, Bytes(text.begin(), text.end())); }

void put_counted(std::span<std::uint8_t> place, ByteView bytes) {
  place.front() = static_cast<std::uint8_t>(std::min(bytes.size(), place.size() - 1));
  put(place.subspan(1), bytes);
}

}  // namespace

Place place_of_default(std::size_t module, std::uint8_t number) {
  const std::size_t status = input::kModuleStatus.at(module);
  if (number == 0) return {input::kCommand0.at(module), input::kCommand0.size, status};
  return {input::kCommand3.at(module), input::kCommand3.size, status + 1, input::kFloats.at(module)};
}

Place place_of_user(std::size_t index, const CommandConfig& command) {
  return {2 * command.in_register, command.in_bytes, input::kUserStatus.at(index)};
}

Database::Database(const GatewayConfig& config, std::string_view version)
    : counts_default_commands(!config.counts_only_user_commands) {
  put_text(std::span{in}.subspan(input::kTypeId, 4), "HART");
  put_text(std::span{in}.subspan(input::kName, 16), "hartwave");
  put_text(std::span{in}.subspan(input::kVersion, 8), version);
  reset_counters();
  out[output::kAutoPolling] = config.auto_polling ? 1 : 0;

  // Zeros would read as clean air from a detector that has never been heard.
  const auto begin_unread = [&](const Place& place) {
    set_status(place, ErrorStatus::kNotExecuted);
    if (!config.holds_stale_data) blank(place);
  };
  for (std::size_t module = 0; module < kMaxModules; ++module) {
    begin_unread(place_of_default(module, 0));
    begin_unread(place_of_default(module, 3));
  }
  for (std::size_t index = 0; index < kMaxUserCommands; ++index) {
    const CommandConfig command =
        index < config.commands.size() ? config.commands[index] : CommandConfig{.in_bytes = 0};
    begin_unread(place_of_user(index, command));
    std::ranges::copy(command.output, std::span{out}.subspan(2 * command.out_register).begin());
  }
}

void Database::store(const Place& place, ByteView reply) {
  const std::span block = std::span{in}.subspan(place.data, place.size);
  put(block, reply);
  if (!place.floats) return;
  std::span floats = std::span{in}.subspan(*place.floats);
  for (const std::size_t offset : kFloatOffsets) {
    put(floats.first(kFloatBytes), block.subspan(offset));
    floats = floats.subspan(kFloatBytes);
  }
}

void Database::blank(const Place& place) { store(place, Bytes(place.size, kBlank)); }

void Database::count(std::size_t counter, std::optional<std::size_t> user_index) {
  if (user_index || counts_default_commands) ++in.at(counter);
}

void Database::count_error(ErrorStatus status, std::optional<std::size_t> user_index) {
  if (!user_index && !counts_default_commands) return;
  ++in[input::kErrorCount];
  in[input::kErrorStatus] = static_cast<std::uint8_t>(status);
  if (user_index) in[input::kErrorCommand] = static_cast<std::uint8_t>(*user_index);
}

void Database::add_error_record(ByteView sent, ByteView received, Time now) {
  const std::span records =
      std::span{in}.subspan(input::kErrorRecords.first, record::kCount * input::kErrorRecords.size);
  std::shift_right(records.begin(), records.end(), input::kErrorRecords.size);
  put_counted(records.subspan(record::kSent.first, record::kSent.size), sent);
  put_counted(records.subspan(record::kReceived.first, record::kReceived.size), received);
  auto time_ms = static_cast<std::uint32_t>(now.time_since_epoch() / std::chrono::milliseconds{1});
  for (std::uint8_t& byte : records.subspan(record::kTimeMs.first, record::kTimeMs.size)) {
    byte = static_cast<std::uint8_t>(time_ms);
    time_ms >>= 8U;
  }
}

void Database::reset_counters() {
  in[input::kRequestCount] = in[input::kResponseCount] = in[input::kErrorCount] = in[input::kErrorStatus] = 0;
  in[input::kErrorCommand] = kNoCommand;
}

void put(std::span<std::uint8_t> place, ByteView bytes) {
  const auto end = std::copy_n(bytes.begin(), std::min(bytes.size(), place.size()), place.begin());
  std::fill(end, place.end(), 0);
}

std::vector<std::uint16_t> to_registers(ByteView bytes) {
  std::vector<std::uint16_t> registers(bytes.size() / 2);
  for (std::size_t i = 0; i < registers.size(); ++i) registers[i] = bytes[2 * i] | bytes[2 * i + 1] << 8U;
  return registers;
}

Bytes from_registers(std::span<const std::uint16_t> registers) {
  Bytes bytes;
  for (const std::uint16_t value : registers) {
    bytes.push_back(static_cast<std::uint8_t>(value));
    bytes.push_back(static_cast<std::uint8_t>(value >> 8U));
  }
  return bytes;
}

void apply_swap(SwapMode mode, std::size_t first, std::span<std::uint16_t> registers) {
  if (mode == SwapMode::kByte || mode == SwapMode::kWordAndByte) {
    for (std::uint16_t& value : registers) value = static_cast<std::uint16_t>(value << 8U | value >> 8U);
  }
  if (mode == SwapMode::kWord || mode == SwapMode::kWordAndByte) {
    for (std::size_t i = first % 2; i + 1 < registers.size(); i += 2) std::swap(registers[i], registers[i + 1]);
  }
}

}  // namespace hartwave::stack::gateway
