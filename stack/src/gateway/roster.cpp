#include "gateway/roster.hpp"

#include <algorithm>
#include <utility>

#include "gateway/report.hpp"
#include "hartwave/stack/host.hpp"
#include "text.hpp"
#include "wire.hpp"

namespace hartwave::stack::gateway {

std::string Task::label() const {
  const std::string name = "module " + std::to_string(module) + " command " + std::to_string(number);
  return user_index ? name + " (user command " + std::to_string(*user_index) + ")" : name;
}

Roster::Roster(const GatewayConfig& config, const GatewayOptions& options, Database& database)
    : config_(config), options_(options), database_(database) {
  for (const ModuleConfig& module : config.modules) place_module(modules.size(), module);
  for (std::size_t index = 0; const CommandConfig& command : config.commands) {
    tasks.push_back({.module = command.module,
                     .number = command.number,
                     .mode = command.mode,
                     .place = place_of_user(index, command),
                     .user_index = index,
                     .out_address = 2 * command.out_register,
                     .out_bytes = command.output.size()});
    ++index;
    // The profile to assume may call a command a read that the device at a polling address takes for a write.
    Module& module = modules.at(command.module);
    const Profile* assumed =
        module.config.address.is_long ? nullptr : options.catalog.for_address(module.config.address);
    module.must_identify |= !may_repeat(nullptr, command.number) && may_repeat(assumed, command.number);
  }
}

void Roster::place_module(std::size_t module, const ModuleConfig& config) {
  const Module vacant{.config = {.command_3 = CommandMode::kDisabled}, .is_sought = true};
  modules.resize(std::max(modules.size(), module + 1), vacant);
  modules[module] = {config};
  if (config.command_0 != CommandMode::kDisabled)
    tasks.push_back({module, 0, config.command_0, place_of_default(module, 0)});
  if (config.command_3 != CommandMode::kDisabled)
    tasks.push_back({module, 3, config.command_3, place_of_default(module, 3)});
}

void Roster::add_scanned(const link::Frame& identity_reply, Time now) {
  const link::Address address = identity_reply.address;
  if (address.value >= kMaxModules) {
    if (unserved_.insert(address).second)
      notify("the device at " + address_text(address) +
             " is not served, because there is no module with that number: add the device to a configuration file");
    return;
  }
  // A device that was moved still answers at its long address, and would hide the one that took its place.
  const link::Address unique = parse_identity(payload_of(identity_reply).data).value().address();
  for (std::size_t index = 0; index < modules.size(); ++index) {
    if (modules[index].has_address(unique)) lose(index, ErrorStatus::kTimeOut);
  }
  const auto module = static_cast<std::size_t>(address.value);
  place_module(module, {.address = address});
  identify(module, identity_reply, now);
}

Task* Roster::default_task(std::size_t module, std::uint8_t number) {
  const auto found = std::ranges::find_if(
      tasks, [&](const Task& task) { return !task.user_index && task.module == module && task.number == number; });
  return found == tasks.end() ? nullptr : &*found;
}

std::optional<std::size_t> Roster::user_task_index(std::size_t user_index) const {
  const auto found = std::ranges::find_if(tasks, [&](const Task& task) { return task.user_index == user_index; });
  if (found == tasks.end()) return std::nullopt;
  return static_cast<std::size_t>(found - tasks.begin());
}

const Profile* Roster::profile_at(link::Address address) const {
  for (const Module& module : modules) {
    if (module.identity && module.has_address(address)) return options_.catalog.for_identity(*module.identity);
  }
  return address.is_long ? options_.catalog.for_address(address) : nullptr;
}

bool Roster::may_send(const link::Frame& request) const {
  const auto is_uncertain = [&](const Module& module) {
    return module.needs_identifying() && module.has_address(request.address);
  };
  const auto answers_for_another = [&](const Module& module) {
    return is_uncertain(module) && module.config.address.is_long;
  };
  if (std::ranges::any_of(modules, answers_for_another)) return !needs_consent(nullptr, request);
  if (options_.allow_writes) return true;
  // After a silence, any device may be at a polling address.
  const bool may_be_any = !request.address.is_long && std::ranges::any_of(modules, is_uncertain);
  return !needs_consent(profile_at(request.address), request) && !(may_be_any && needs_consent(nullptr, request));
}

void Roster::succeed(Task& task, const link::Frame& reply, Time now) {
  database_.store(task.place, reply.data);
  set_status(task, ErrorStatus::kNone);
  task.is_answered = true;
  task.is_from_burst = reply.kind == link::FrameKind::kBurst;
  const bool is_kept_fresh = task.mode == CommandMode::kPolling || task.is_from_burst;
  if (is_kept_fresh || task.refreshed_at) task.refreshed_at = now;
}

void Roster::fail(Task& task, ErrorStatus status) { set_status(task, status); }

void Roster::give_up(Task& task, const std::optional<link::Frame>& refusal) {
  task.refreshed_at.reset();
  if (!config_.holds_stale_data) database_.blank(task.place);
  if (refusal) put(std::span{database_.in}.subspan(task.place.data, kStatusSize), refusal->data);
}

void Roster::identify(std::size_t module, const link::Frame& reply, Time now) {
  const std::optional<Identity> identity = parse_identity(payload_of(reply).data);
  if (!identity) return;
  const std::optional<Identity> earlier = std::exchange(modules[module].identity, identity);
  if (!earlier || earlier->address() != identity->address()) {
    const Profile* profile = options_.catalog.for_identity(*identity);
    notify("module " + std::to_string(module) + " at " + address_text(modules[module].config.address) + " is " +
           (profile != nullptr ? profile->model : "device") + " " + to_hex(identity->address().value, 10));
  }
  if (earlier && earlier->address() != identity->address()) {
    // What the old device said is not true of the new one.
    for (Task& task : tasks) {
      if (task.module != module) continue;
      task.is_answered = false;
      database_.set_status(task.place, ErrorStatus::kNotExecuted);
      give_up(task);
    }
  }
  if (Task* task = default_task(module, 0)) succeed(*task, reply, now);
}

void Roster::lose(std::size_t module, ErrorStatus status) {
  modules[module].is_silent = true;
  for (Task& task : tasks) {
    if (task.module != module || (task.mode != CommandMode::kPolling && !task.refreshed_at)) continue;
    fail(task, status);
    give_up(task);
  }
}

void Roster::take_burst(const link::Frame& burst, Time now) {
  const ErrorStatus status = judge_content(burst, profile_at(burst.address));
  for (Task& task : tasks) {
    if (!task.is_fed_by(burst) || !modules[task.module].has_address(burst.address)) continue;
    if (status == ErrorStatus::kNone) {
      succeed(task, burst, now);
    } else {
      fail(task, status);
      give_up(task, burst);
    }
  }
}

std::vector<std::uint16_t> Roster::to_add(std::size_t module, std::vector<std::uint16_t> state_reads) const {
  const bool is_polled = modules[module].config.command_3 == CommandMode::kPolling;
  if (!options_.reads_states || !config_.allows_state_reads || !is_polled) return {};
  for (const Task& task : tasks) {
    if (task.module == module && task.mode == CommandMode::kPolling) std::erase(state_reads, task.number);
  }
  return state_reads;
}

std::int64_t Roster::exchanges_in_round() const {
  std::int64_t exchanges = std::ranges::count(tasks, CommandMode::kPolling, &Task::mode);
  for (std::size_t index = 0; index < modules.size() && options_.reads_states; ++index)
    exchanges += std::ssize(to_add(index, state_commands(profile_at(modules[index].config.address))));
  return exchanges;
}

void Roster::show_states(Time now) {
  for (std::size_t index = 0; const Module& module : modules) {
    // Another device may have taken the module's place.
    const bool holds = now < module.state.until && module.has_address(module.state.device);
    const std::array<std::uint16_t, 1> code{holds ? module.state.code : std::uint16_t{0}};
    put(std::span{database_.in}.subspan(input::kDeviceStates.at(index++), 2), from_registers(code));
  }
}

Duration Roster::max_age() const {
  // A round, and one more command with all its retries. The second is for the frames themselves.
  const auto exchanges = exchanges_in_round() + config_.retries + 1;
  return config_.max_age.value_or(exchanges * (config_.interval + config_.time_out + std::chrono::seconds{1}));
}

void Roster::expire(Time now) {
  const Time oldest = now - max_age();
  for (Task& task : tasks) {
    if (!task.refreshed_at || *task.refreshed_at >= oldest) continue;
    // With polling off nothing else would show that another device may have taken its place.
    if (!database_.is_polling() && task.is_from_burst) modules[task.module].is_silent = true;
    fail(task, ErrorStatus::kTimeOut);
    give_up(task);
  }
}

void Roster::set_status(Task& task, ErrorStatus status) {
  database_.set_status(task.place, status);
  if (std::exchange(task.reported, status) != status) notify(task.label() + ": " + status_text(status));
}

void Roster::notify(const std::string& line) const {
  if (options_.notify) options_.notify(line);
}

}  // namespace hartwave::stack::gateway
