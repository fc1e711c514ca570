#include "commands/command.hpp"
#include "console/console.hpp"
#include "console/device_options.hpp"
#include "formats/renderer.hpp"

namespace hartwave {
namespace {

struct ReadOptions : DeviceOptions {
  std::optional<double> every_s;
  std::optional<int> count;
  std::optional<double> duration_s;
};

void declare_read(Flags& flags, ReadOptions& options) {
  const Flag& every = flags.number("--every", "SECONDS", "Log the values this often, until Ctrl-C", options.every_s,
                                   0.0, kLongestPeriodS);
  flags.number("--count", "N", "Stop after this many readings", options.count, 1, INT32_MAX).needs(every);
  flags.number("--duration", "SECONDS", "Stop after this long", options.duration_s, 0.0, kLongestDurationS)
      .needs(every);
  options.declare(flags);
}

/// A log goes on through silences, since the device may come back.
void log_values(LoopMaster& master, const stack::Contact& device, const ReadOptions& options, Duration period) {
  EventPrinter printer{options.format};
  const Time end = options.duration_s ? master.now() + from_seconds(*options.duration_s) : Time::max();
  std::int64_t readings = 0;
  std::int64_t failures = 0;
  for (Time due = master.now(); due < end && readings != options.count; due = std::max(due + period, master.now())) {
    master.idle(due - master.now());
    if (stop_requested()) break;
    ++readings;
    if (!master.poll(device, printer.sink())) ++failures;
  }
  if (failures > 0) {
    throw DeviceFailure(fmt::format("{} of {} readings of {} got no answer, an error or only part of the data",
                                    failures, readings, master.label_of(device)));
  }
}

void run_read(const ReadOptions& options) {
  LoopMaster master{with_console(options.master, options.profiles)};
  const stack::Contact device = master.find(options.device);
  master.learn_tag(device);
  // Even after Ctrl-C, each log is to be left showing the entry that it showed before.
  catch_stop_requests();
  if (options.every_s) return log_values(master, device, options, from_seconds(*options.every_s));
  master.read(device, EventPrinter{options.format, make_sheet_renderer()}.sink());
}

}  // namespace

Command read_command() {
  return Command::make("read", "Print all that a device can report, or log its values", declare_read, run_read);
}

}  // namespace hartwave
