#include "hartwave/stack/gateway.hpp"

#include <algorithm>
#include <stdexcept>

#include "gateway/report.hpp"
#include "gateway/scheduler.hpp"

namespace hartwave::stack {
namespace {

using namespace gateway;

bool fits(std::size_t first, std::size_t count, std::size_t size) { return first <= size && count <= size - first; }

/// A configuration may have been made by hand, and not by parse_gateway_config().
GatewayConfig checked(GatewayConfig config) {
  const auto is_valid = [&](const CommandConfig& command) {
    return command.module < config.modules.size() && command.in_bytes >= 2 && command.output.size() <= 255 &&
           fits(command.in_register, registers_for(command.in_bytes), kUserBytes / 2) &&
           fits(command.out_register, registers_for(command.output.size()), kUserBytes / 2);
  };
  if (config.modules.size() > kMaxModules || config.commands.size() > kMaxUserCommands ||
      !std::ranges::all_of(config.commands, is_valid)) {
    throw std::invalid_argument{"the modules and commands do not fit the gateway's database"};
  }
  return config;
}

}  // namespace

class Gateway::State {
 public:
  State(GatewayConfig given_config, GatewayOptions given_options)
      : config(checked(std::move(given_config))), options(std::move(given_options)) {}

  /// What depends on the time is brought up to date by whoever looks, so it holds even if the loop has stalled.
  ByteView look_at(Area area, Time now) {
    if (area == Area::kOutput) return database.out;
    roster.expire(now);
    roster.show_states(now);
    database.in[input::kState] = static_cast<std::uint8_t>(scheduler.activity(now));
    return database.in;
  }

  WriteResult write(std::size_t first, ByteView bytes) {
    const std::size_t end = first + bytes.size();
    if (first < output::kThroughChannel && end > output::kVendorConfiguration) return WriteResult::kNoSuchAddress;
    const auto changes_to = [&](std::size_t address, std::uint8_t from) {
      return first <= address && address < end && bytes[address - first] != from;
    };
    const bool is_trigger = changes_to(output::kTrigger, database.out[output::kTrigger]);
    if (is_trigger && !scheduler.can_take_trigger()) return WriteResult::kTooManyTriggers;

    std::ranges::copy(bytes, std::span{database.out}.subspan(first).begin());
    if (changes_to(output::kStatusReset, 0)) database.reset_counters();
    if (is_trigger) scheduler.trigger();
    return WriteResult::kDone;
  }

  GatewayConfig config;
  GatewayOptions options;
  Database database{config, options.version};
  Roster roster{config, options, database};
  Scheduler scheduler{config, database, roster};
};

Gateway::Gateway(GatewayConfig config, GatewayOptions options)
    : state_(std::make_unique<State>(std::move(config), std::move(options))) {}
Gateway::Gateway(Gateway&&) noexcept = default;
Gateway& Gateway::operator=(Gateway&&) noexcept = default;
Gateway::~Gateway() = default;

std::optional<std::vector<std::uint16_t>> Gateway::read_registers(Area area, std::size_t first, std::size_t count,
                                                                  Time now) {
  const ByteView bytes = state_->look_at(area, now);
  if (!fits(first, count, bytes.size() / 2)) return std::nullopt;
  std::vector<std::uint16_t> registers = to_registers(bytes.subspan(2 * first, 2 * count));
  apply_swap(state_->config.swap, first, registers);
  return registers;
}

std::optional<std::vector<bool>> Gateway::read_bits(Area area, std::size_t first, std::size_t count, Time now) {
  const ByteView bytes = state_->look_at(area, now);
  if (!fits(first, count, 8 * bytes.size())) return std::nullopt;
  std::vector<bool> bits;
  for (std::size_t bit = first; bit < first + count; ++bit) bits.push_back((bytes[bit / 8] >> bit % 8 & 1U) != 0);
  return bits;
}

Gateway::WriteResult Gateway::write_registers(std::size_t first, std::span<const std::uint16_t> values) {
  if (!fits(first, values.size(), output::kSize / 2)) return WriteResult::kNoSuchAddress;
  std::vector<std::uint16_t> registers(values.begin(), values.end());
  apply_swap(state_->config.swap, first, registers);
  return state_->write(2 * first, from_registers(registers));
}

Gateway::WriteResult Gateway::write_bits(std::size_t first, const std::vector<bool>& values) {
  if (!fits(first, values.size(), 8 * output::kSize)) return WriteResult::kNoSuchAddress;
  const ByteView before = ByteView{state_->database.out}.subspan(first / 8, (first % 8 + values.size() + 7) / 8);
  Bytes bytes(before.begin(), before.end());
  for (std::size_t bit = first % 8; const bool value : values) {
    const unsigned mask = 1U << bit % 8;
    bytes[bit / 8] = static_cast<std::uint8_t>(value ? bytes[bit / 8] | mask : bytes[bit / 8] & ~mask);
    ++bit;
  }
  return state_->write(first / 8, bytes);
}

std::optional<link::Request> Gateway::next_request(Time now) {
  state_->roster.expire(now);
  return state_->scheduler.next_request(now);
}

void Gateway::begin_reply() { state_->scheduler.begin_reply(); }

void Gateway::finish(const link::Outcome& outcome, Time now) { state_->scheduler.finish(outcome, now); }

void Gateway::heard(const link::HeardFrame& frame, Time now) {
  state_->scheduler.heard(frame);
  const std::optional<link::Frame> valid = frame.is_usable() ? frame.frame() : std::nullopt;
  if (!valid || valid->kind != link::FrameKind::kBurst || !valid->burst_mode) return;
  state_->roster.take_burst(*valid, now);
  state_->scheduler.recall_modules(*valid, now);
}

void Gateway::show_state(link::Address device, std::uint16_t code, Time until) {
  for (Module& module : state_->roster.modules) {
    if (module.has_address(device)) module.state = {device, code, until};
  }
}

Duration Gateway::round_length() const {
  constexpr Duration kUsualExchange = std::chrono::milliseconds{600};
  return state_->roster.exchanges_in_round() * (state_->config.interval + kUsualExchange);
}

std::string Gateway::diagnostics(Time now) {
  state_->roster.expire(now);
  return diagnostics_text(state_->database, state_->roster);
}

}  // namespace hartwave::stack
