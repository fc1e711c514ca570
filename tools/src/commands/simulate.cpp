#include <fmt/core.h>

#include <algorithm>

#include "commands/loop_commands.hpp"
#include "commands/profile_loading.hpp"
#include "loops/device_rack.hpp"
#include "loops/medium.hpp"
#include "render/words.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

void serve(const std::vector<DeviceName>& names, const stack::Catalog& catalog, const SimulateOptions& options) {
  DeviceRack rack{names, catalog, options.loop.simulation};
  catch_stop_requests();
  const std::unique_ptr<Medium> medium = open_line(options.loop, Side::kDevices, {});
  if (!medium) throw Failure("simulated devices need a line to answer on: --loop audio, raw or serial");

  std::vector<std::string> present;
  for (DeviceRack::Slot& slot : rack.slots()) {
    medium->attach(slot.station);
    present.push_back(fmt::format("{} at address {}", slot.name.profile, slot.device.polling_address()));
  }
  tell_user(fmt::format("simulating {}; Ctrl-C stops", join(present, ", ")));

  const Time end = options.duration_s ? Time{from_seconds(*options.duration_s)} : Time::max();
  while (medium->now() < end && !stop_requested()) {
    medium->step();
    rack.advance(medium->now());
  }
}

}  // namespace

void run_simulate(const SimulateOptions& options) {
  std::vector<DeviceName> names(options.devices.size());
  std::ranges::transform(options.devices, names.begin(), parse_device_name);
  const stack::Catalog catalog = load_catalog(options.profiles);
  if (options.loop.place) {
    serve(names, catalog, options);
  } else if (!options.output_path.empty()) {
    record_conversation(names, catalog, options);
  } else {
    throw Failure("give --loop to answer on a loop, or -o to write a conversation to a file");
  }
}

}  // namespace hartwave::tools
