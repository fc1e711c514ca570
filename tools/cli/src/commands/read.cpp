#include "analysis/monitor.hpp"
#include "analysis/readings.hpp"
#include "analysis/words.hpp"
#include "commands/command.hpp"
#include "console/console.hpp"
#include "console/device_options.hpp"
#include "console/keepers.hpp"
#include "formats/renderer.hpp"
#include "io/system_clock.hpp"

namespace hartwave {
namespace {

struct ReadOptions : DeviceOptions {
  std::optional<double> every_s;
  std::optional<int> count;
  std::optional<double> duration_s;
  bool only_episodes = false;
  std::vector<AlarmLevel> alarm_levels;
  KeepOptions keeping;
};

void declare_read(Flags& flags, ReadOptions& options) {
  const Flag& every =
      flags.seconds("--every", "Log the values this often, until Ctrl-C", options.every_s, 0.0, kLongestPeriodS);
  flags.number("--count", "N", "Stop after this many readings", options.count, 1, INT32_MAX).needs(every);
  flags.seconds("--duration", "Stop after this long", options.duration_s, 0.0, kLongestDurationS).needs(every);
  flags.toggle("--episodes", options.only_episodes, "Print only the episodes and the device's state").needs(every);
  declare_alarm_levels(flags, options.alarm_levels).needs(every);
  options.declare(flags);
  for (Flag* const flag : declare_keeping(flags, options.keeping)) flag->needs(every);
}

/// Turns polls into a stream of dated events with episodes, and gives that to the outputs.
class PollLog {
 public:
  PollLog(LoopMaster& master, const stack::Contact& device, Keepers& keepers, const ReadOptions& options)
      : master_(master),
        keepers_(keepers),
        printer_({.format = options.format, .only_episodes = options.only_episodes}, false, write_results_now),
        monitor_({.alarm_levels = options.alarm_levels, .memory = options.keeping.memory},
                 [this](const Event& event) { pass_on(event); }) {
    monitor_.go_live();
    monitor_.expect_polls(from_seconds(options.every_s.value_or(0)));
    date(master.now());
    monitor_.resume(1, options.master.catalog);
    Subject subject = subject_of({.device = {device.identity.address(), device.identity, device.profile}});
    subject.polling_address = device.polling_address;
    monitor_.expect_device(subject);
  }

  void wait_until(Time due) {
    constexpr Duration kLongestIdle = std::chrono::milliseconds{250};
    do {
      master_.idle(std::min(due - master_.now(), kLongestIdle));
      advance();
    } while (master_.now() < due && !stop_requested());
  }

  /// Returns whether all came whole.
  bool poll(const stack::Contact& device) {
    const Time start = master_.now();
    return master_.poll(device, [&](const Event& event) {
      date(origin_of(event).time);
      if (const auto* const frame = std::get_if<FrameEvent>(&event)) monitor_.hear(*frame);
      if (const auto* const finding = std::get_if<Finding>(&event)) {
        monitor_.report(finding->origin,
                        {Fault::kNoReply, finding->text, finding->device, std::max(start, last_event_)});
      }
    });
  }

  void finish() { keepers_.finish(monitor_.finish(master_.now())); }

 private:
  void date(Time time) {
    dates_.observe(time);
    monitor_.set_date(time, dates_.date_of(time).value());
  }

  void advance() {
    date(master_.now());
    monitor_.advance(master_.now());
    keepers_.advance(monitor_.now());
  }

  void pass_on(const Event& event) {
    keepers_.add(event);
    if (const auto* const frame = std::get_if<FrameEvent>(&event)) last_event_ = frame->heard.span.end;
    printer_.print(event);
  }

  LoopMaster& master_;
  Keepers& keepers_;
  EventPrinter printer_;
  Monitor monitor_;
  DateFollower dates_;
  Time last_event_;
};

/// A log goes on through silences, since the device may come back.
void log_values(LoopMaster& master, const stack::Contact& device, const ReadOptions& options, Duration period) {
  Keepers keepers{options.keeping, Pace::kLive,
                  options.master.loop.place + '-' + address_text(device.identity.address())};
  PollLog log{master, device, keepers, options};
  const Time end = options.duration_s ? master.now() + from_seconds(*options.duration_s) : Time::max();
  std::int64_t readings = 0;
  std::int64_t failures = 0;
  for (Time due = master.now(); due < end && readings != options.count; due = std::max(due + period, master.now())) {
    log.wait_until(due);
    if (stop_requested()) break;
    ++readings;
    if (!log.poll(device)) ++failures;
  }
  log.finish();
  if (failures > 0) {
    throw DeviceFailure(fmt::format("{} of {} readings of {} got no answer, an error or only part of the data",
                                    failures, readings, master.label_of(device)));
  }
}

void run_read(ReadOptions options) {
  options.master = with_console(options.master, options.profiles);
  LoopMaster master{options.master};
  const stack::Contact device = master.find(options.device);
  master.learn_tag(device);
  // Even after Ctrl-C, each log is to be left showing the entry that it showed before.
  catch_stop_requests();
  if (options.every_s) return log_values(master, device, options, from_seconds(*options.every_s));
  master.read(device, EventPrinter{options.format, make_sheet_renderer()}.sink());
}

}  // namespace

Command read_command() {
  return Command::make(
      "read", "Print all that a device can report, or log its values",
      {"hartwave read --loop sim --address 2", "hartwave read --loop serial:/dev/ttyUSB0 --every 1 --format csv"},
      declare_read, run_read);
}

}  // namespace hartwave
