#include "simulation/responder.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/factory.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

enum CommandNumber : std::uint16_t {
  kIdentify = 0,
  kIdentifyByTag = 11,
  kIdentifyByLongTag = 21,
  kResetConfigurationChanged = 38,
  kResetDevice = 42,
  kSetZero = 43,
  kReadAdditionalStatus = 48,
  kWriteBurstCommand = 108,
};

constexpr std::string_view changed_flag_of(link::Master master) {
  return master == link::Master::kPrimary ? "changed_for_primary" : "changed_for_secondary";
}

bool changes_settings(const Command& command) {
  return command.effect == Effect::kWrite || command.effect == Effect::kCalibration;
}

std::uint8_t plain_code_for(Verdict verdict) {
  if (verdict == Verdict::kInvalid) return response::kInvalidSelection;
  return verdict == Verdict::kTooLarge ? response::kTooLarge : response::kTooSmall;
}

/// A command that lists its response codes gives no others. Nothing if none of them is about a bad value.
std::optional<std::uint8_t> listed_code_for(Verdict verdict, const Command& command) {
  if (command.errors.empty()) return plain_code_for(verdict);
  for (const std::uint8_t code :
       {plain_code_for(verdict), response::kInvalidSelection, response::kTooLarge, response::kDeviceSpecificError}) {
    if (std::ranges::count(command.errors, code) != 0) return code;
  }
  return std::nullopt;
}

Verdict judge_all(const Layout& layout, const Cells& fields, int revision) {
  for (const Field& field : layout) {
    const Cell* cell = field.is_in(revision) ? find_cell(fields, field.name) : nullptr;
    const Verdict verdict = cell == nullptr ? Verdict::kFine : judge(field, *cell);
    if (verdict != Verdict::kFine) return verdict;
  }
  return Verdict::kFine;
}

}  // namespace

Responder::Responder(const Profile& profile, unsigned polling_address, const Script& script)
    : store_{profile},
      instrument_{build_instrument(store_, polling_address, script)},
      player_{script, store_, *instrument_},
      shows_more_status_{script.more_status} {
  for (Session& session : sessions_) session.restarts_reported = script.cold_start ? -1 : 0;
}

Identity Responder::identity() const {
  const auto number = [&](std::string_view name) {
    return static_cast<std::uint32_t>(std::llround(store_.number(name)));
  };
  const std::uint32_t high_byte = store_.revision() < 7 ? number("manufacturer") << 8U : 0;
  return {.manufacturer = number("manufacturer"),
          .device_type = static_cast<std::uint16_t>(high_byte | number("device_type")),
          .device_id = number("device_id"),
          .revision = store_.revision(),
          .request_preambles = static_cast<int>(number("request_preambles"))};
}

bool Responder::is_for_me(const link::Frame& request) const {
  if (request.kind != link::FrameKind::kRequest) return false;
  if (!request.address.is_long) {
    return static_cast<double>(request.address.value) == store_.number("polling_address") &&
           (request.command == kIdentify || store_.revision() == 5);
  }
  const bool has_address = request.address == identity().address();
  const Command* command = store_.command(request.command);
  if (command == nullptr || (request.command != kIdentifyByTag && request.command != kIdentifyByLongTag)) {
    return has_address;
  }
  const Bytes tag = store_.data(command->request);
  return (has_address || request.address == link::Address::broadcast()) && request.data.size() >= tag.size() &&
         std::equal(tag.begin(), tag.end(), request.data.begin());
}

bool Responder::is_in_burst_mode() const { return store_.is_on("burst_control"); }

void Responder::run_until(Time now) { player_.run_until(std::max(now, player_.now())); }

link::Frame Responder::reply_to(const link::Frame& request) {
  count("requests_received");
  count("replies_sent");
  if (has_bad_extended_number(request)) return frame_for(request, {response::kInvalidExtendedNumber});
  const Payload payload = payload_of(request);
  const Result result = payload.command == kExtendedCommand && request.data.size() < 2
                            ? Result{response::kTooFewBytes}
                            : execute(payload.command, payload.data, request.master);
  link::Frame reply = frame_for(request, result);
  // The reply goes out before the reset, so the cold start shows in the one after it.
  if (payload.command == kResetDevice && result.code == response::kSuccess) player_.restart();
  return reply;
}

std::optional<link::Frame> Responder::burst(link::Master master) {
  const auto number = static_cast<std::uint16_t>(std::lround(store_.number("burst_command")));
  const Command* command = store_.command(number);
  if (command == nullptr || command->effect != Effect::kRead) return std::nullopt;

  Bytes variables;
  for (char slot = '0'; slot < '8' && (number == 9 || number == 33); ++slot) {
    const double code = store_.number(std::string{"burst_variable"} + slot);
    if (code != kNotUsed) variables.push_back(static_cast<std::uint8_t>(code));
  }
  Result result = execute(number, variables, master);
  if (!session_of(master).bursts.take_turn(store_, result.data, player_.now())) return std::nullopt;
  count("bursts_sent");
  link::Frame frame = frame_for(make_request(identity().address(), number, {}, master), std::move(result));
  frame.kind = link::FrameKind::kBurst;
  return frame;
}

Responder::Result Responder::execute(std::uint16_t number, ByteView data, link::Master master) {
  if (is_busy()) return {response::kBusy};
  const Command* command = store_.command(number);
  if (command == nullptr) return {response::kNotImplemented};
  const Decoded decoded = decode(command->request, data, store_.revision());
  if (decoded.is_short) return {response::kTooFewBytes};

  Cells fields = cells_of(command->request, decoded, data);
  for (const Field& field : command->request) {
    if (field.reserved || !field.default_text) continue;
    fields.try_emplace(field.name, parse_cell(field, *field.default_text));
  }
  instrument_->show(number);
  const Outcome outcome = check(*command, fields);
  if (outcome.is_error()) return {outcome.code};

  if (const auto* seen = std::get_if<Bytes>(find_cell(fields, "seen_status"))) session_of(master).seen_status = *seen;
  if (command->effect != Effect::kRead || command->echoes) carry_out(*command, fields, master);
  Bytes reply = store_.data(command->reply, fields);
  // A host that writes the one-byte form of an older revision expects that form back.
  if (number == kWriteBurstCommand && data.size() == 1) reply = Bytes(1, data[0]);
  return {outcome.code, std::move(reply)};
}

Outcome Responder::check(const Command& command, Cells& fields) const {
  // The command that lifts the protection has to get through it.
  if (changes_settings(command) && store_.number("write_protect") == 1 && !fields.contains("write_protect")) {
    return {response::kWriteProtected};
  }
  if (const std::uint8_t code = instrument_->refusal(command, fields); code != response::kSuccess) return {code};

  const bool is_own = store_.profile().command(command.number) != nullptr;
  const Outcome outcome =
      is_own ? Outcome{} : apply_standard_rules(command.number, fields, store_, *instrument_, player_.now());
  const Verdict verdict = judge_all(command.request, fields, store_.revision());
  if (outcome.is_error() || verdict == Verdict::kFine) return outcome;
  if (!is_own) return {plain_code_for(verdict)};
  if (const auto code = listed_code_for(verdict, command)) return {*code};
  // With no code to refuse by, the device keeps what it has, and its echo shows that.
  fields.clear();
  return {};
}

void Responder::carry_out(const Command& command, const Cells& fields, link::Master master) {
  for (const auto& [name, value] : fields) {
    // A loop test lasts until it is released, and so must outlast a program that sends one command and ends.
    if (changes_settings(command) || name == "fixed_current") {
      store_.keep(name, value);
    } else {
      store_.set(name, value);
    }
  }
  const bool was_ignored = fields.empty() && std::ranges::any_of(command.request, std::not_fn(&Field::optional));
  const bool is_change = command.effect == Effect::kWrite ? !was_ignored : changes_settings(command) && !fields.empty();
  if (is_change || command.number == kSetZero) {
    store_.keep("configuration_changes", std::fmod(store_.number("configuration_changes") + 1, 0x1p16));
    for (const auto each : {link::Master::kPrimary, link::Master::kSecondary}) store_.keep(changed_flag_of(each), 1.0);
  }
  if (command.number == kResetConfigurationChanged) store_.keep(changed_flag_of(master), 0.0);
  if (command.number == kSetZero) instrument_->set_zero();
  instrument_->carry_out(command, player_.now());
  instrument_->update(player_.now());
  instrument_->show(command.number);
}

link::Frame Responder::frame_for(const link::Frame& request, Result result) {
  // Only a field of no set length, filled by another command or a scenario, can be too long.
  const std::size_t room = kMaxDataBytes - kStatusSize - (request.command == kExtendedCommand ? 2 : 0);
  result.data.resize(std::min(result.data.size(), room));
  link::Frame frame = make_reply(request, {result.code, status_for(request.master)}, result.data);
  frame.burst_mode = is_in_burst_mode();
  return frame;
}

std::uint8_t Responder::status_for(link::Master master) {
  Session& session = session_of(master);
  unsigned status = instrument_->status() |
                    bit_if(session.restarts_reported != player_.restarts(), device_status::kColdStart) |
                    bit_if(store_.is_on(changed_flag_of(master)), device_status::kConfigurationChanged);
  session.restarts_reported = player_.restarts();

  const Command* additional = store_.command(kReadAdditionalStatus);
  if (additional != nullptr && !instrument_->traits().sets_more_status) {
    instrument_->show(kReadAdditionalStatus);
    const Bytes more = store_.data(additional->reply);
    if (more != session.seen_status) session.seen_status.clear();
    const bool has_any = std::ranges::any_of(more, [](std::uint8_t byte) { return byte != 0; });
    status |= bit_if(has_any && session.seen_status.empty(), device_status::kMoreStatus);
  }
  return static_cast<std::uint8_t>(status & ~bit_if(!shows_more_status_, device_status::kMoreStatus));
}

void Responder::count(std::string_view counter) { store_.set(counter, std::fmod(store_.number(counter) + 1, 0x1p16)); }

}  // namespace hartwave::stack
