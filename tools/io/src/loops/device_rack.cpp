#include "io/device_rack.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <tuple>

#include "analysis/words.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/output_file.hpp"
#include "io/path.hpp"
#include "io/text_file.hpp"

namespace hartwave {
namespace {

constexpr std::string_view kStateHeader = "hartwave state 1";
/// Begins the line that names the device whose own text follows.
constexpr std::string_view kDeviceMark = "=== ";

link::Responder responder_for(stack::SimulatedDevice& device) {
  // The device takes a time in the past for the latest that it was given.
  const auto is_awake = [&device] { return device.is_listening(Time{}); };
  const auto has_address = [&device](link::Address address) { return device.is_for_me({.address = address}); };
  const auto answer = [&device](const link::Frame& request, Time time) -> std::optional<link::Answer> {
    auto given = device.answer(request, time);
    if (!given) return std::nullopt;
    return link::Answer{std::move(given->reply), given->delay, device.reply_preambles()};
  };
  // Masters take their turns from the bursts, so the last one is repeated until a new one is due.
  const auto burst = [&device, latest = link::Frame{}](link::Master master, Time time) mutable {
    latest = device.burst(time, master).value_or(latest);
    return link::Answer{.frame = latest, .preambles = device.reply_preambles()};
  };
  return {.has_address = has_address,
          .answer = answer,
          .is_bursting = [&device, is_awake] { return device.is_in_burst_mode() && is_awake(); },
          .burst = burst};
}

const stack::Profile& device_profile(const std::string& name, const stack::Catalog& catalog) {
  if (const stack::Profile* const profile = catalog.named(name)) return *profile;
  std::vector<std::string> devices = catalog.names();
  std::erase_if(devices, [&](const std::string& other) { return catalog.named(other)->device_types.empty(); });
  throw Failure(fmt::format("no device is called \"{}\": there are {}, and --profile FILE adds your own", name,
                            join(devices, ", ")));
}

}  // namespace

DeviceRack::Slot::Slot(DeviceName device_name, stack::SimulatedDevice simulated, const SimulationFiles& simulation)
    : name(std::move(device_name)),
      device(std::move(simulated)),
      slave(responder_for(device)),
      station(slave, simulation) {}

DeviceRack::DeviceRack(const std::vector<DeviceName>& names, const stack::Catalog& catalog,
                       const SimulationFiles& files)
    : state_path_(files.state_path) {
  if (!files.scenario_path.empty()) {
    scenario_ = stack::Scenario::parse(read_text_file(files.scenario_path, kMaxTomlBytes), files.scenario_path);
  }
  std::vector<stack::Scenario::Member> members;
  for (const DeviceName& name : names) {
    const auto twin = std::ranges::find(members, name.polling_address, &stack::Scenario::Member::polling_address);
    if (twin != members.end()) {
      throw Failure(fmt::format("{} and {} would both answer polling address {}: give each its own, as in {}@{}",
                                twin->profile, name.profile, name.polling_address, name.profile,
                                name.polling_address + 1));
    }
    members.push_back({name.profile, name.polling_address});
    slots_.emplace_back(
        name, stack::SimulatedDevice{device_profile(name.profile, catalog), name.polling_address, scenario_}, files);
  }
  scenario_.check_applies_to(members);
  if (state_path_.empty()) return;
  if (std::filesystem::exists(path_of(state_path_))) {
    restore();
  } else {
    // A path that cannot be written should fail now, and not at the first write.
    save();
  }
}

void DeviceRack::advance(Time now) {
  for (Slot& slot : slots_) std::ignore = slot.device.is_listening(now);
  const auto has_changed = [](const Slot& slot) { return slot.device.has_unsaved_changes(); };
  if (!state_path_.empty() && std::ranges::any_of(slots_, has_changed)) save();
}

void DeviceRack::restore() {
  std::istringstream lines{read_text_file(state_path_)};
  std::string line;
  if (std::getline(lines, line) && line != kStateHeader) {
    throw Failure(fmt::format("{} is not a state file: its first line would be \"{}\"", state_path_, kStateHeader));
  }
  std::string* state = nullptr;
  while (std::getline(lines, line)) {
    if (line.starts_with(kDeviceMark)) {
      state = &states_[line.substr(kDeviceMark.size())];
    } else if (state != nullptr) {
      *state += line + '\n';
    }
  }
  for (Slot& slot : slots_) {
    const auto found = states_.find(slot.name.text());
    if (found != states_.end()) slot.device.restore(found->second, state_path_ + ", under " + found->first);
  }
}

void DeviceRack::save() {
  for (Slot& slot : slots_) states_[slot.name.text()] = slot.device.save();
  std::string text = std::string{kStateHeader} + '\n';
  for (const auto& [name, state] : states_) {
    text += fmt::format("{}{}\n{}{}", kDeviceMark, name, state, state.ends_with('\n') ? "" : "\n");
  }
  write_whole({state_path_, {.mark = kStateHeader}}, text);
}

}  // namespace hartwave
