#include "commands/command.hpp"
#include "console/device_options.hpp"
#include "formats/renderer.hpp"

namespace hartwave {
namespace {

struct ScanOptions : DeviceOptions {
  bool all_addresses = false;
};

void declare_scan(Flags& flags, ScanOptions& options) {
  flags.toggle("--all", options.all_addresses, "Try polling addresses 0 to 63, and not only 0 to 15");
  options.declare(flags);
}

void run_scan(const ScanOptions& options) {
  LoopMaster master{with_console(options.master, options.profiles)};
  EventPrinter printer{options.format, make_roster_renderer};
  const unsigned last = options.all_addresses ? link::kLastPollingAddress : link::kLastUsualPollingAddress;
  if (options.device.address || !options.device.tag.empty()) {
    static_cast<void>(master.find(options.device, printer.sink()));
  } else if (master.scan(printer.sink(), last) == 0) {
    throw DeviceFailure(fmt::format("no device answered at polling addresses 0 to {}{}", last,
                                    options.all_addresses ? "" : ": --all tries up to 63"));
  }
}

}  // namespace

Command scan_command() {
  return Command::make("scan", "Find the devices on a loop", {"hartwave scan --loop sim"}, declare_scan, run_scan);
}

}  // namespace hartwave
