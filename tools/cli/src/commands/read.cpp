#include "analysis/monitor.hpp"
#include "analysis/readings.hpp"
#include "analysis/words.hpp"
#include "commands/command.hpp"
#include "console/console.hpp"
#include "console/device_options.hpp"
#include "console/output_options.hpp"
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
  OutputOptions outputs;
};

void declare_read(Flags& flags, ReadOptions& options) {
  const Flag& every =
      flags.seconds("--every", "Log the values this often, until Ctrl-C", options.every_s, 0.0, kLongestPeriodS);
  flags.number("--count", "N", "Stop after this many readings", options.count, 1, INT32_MAX).needs(every);
  flags.seconds("--duration", "Stop after this long", options.duration_s, 0.0, kLongestDurationS).needs(every);
  flags.toggle("--episodes", options.only_episodes, "Print only the episodes and the device's state").needs(every);
  declare_alarm_levels(flags, options.alarm_levels).needs(every);
  options.declare(flags);
  for (Flag* const flag : declare_outputs(flags, options.outputs)) flag->needs(every);
}

/// Polls one device, and turns that into a stream of dated events with episodes. It goes on through silences, since
/// the device may come back.
class Polling {
 public:
  Polling(LoopMaster& master, const stack::Contact& device, const ReadOptions& options, Outputs& outputs)
      : master_(master),
        device_(device),
        period_(from_seconds(options.every_s.value_or(0))),
        wanted_readings_(options.count),
        due_(master.now()),
        end_(options.duration_s ? due_ + from_seconds(*options.duration_s) : Time::max()),
        monitor_({.alarm_levels = options.alarm_levels, .memory = options.outputs.memory},
                 [this, &outputs](const Event& event) {
                   if (const auto* const frame = std::get_if<FrameEvent>(&event))
                     last_frame_end_ = frame->heard.span.end;
                   outputs.add(event);
                 }) {
    monitor_.go_live();
    monitor_.expect_polls(period_);
    date(master.now());
    monitor_.resume(1, options.master.catalog);
    Subject subject = subject_of({.device = {device.identity.address(), device.identity, device.profile}});
    subject.polling_address = device.polling_address;
    monitor_.expect_device(subject);
  }

  bool step() {
    constexpr Duration kLongestIdle = std::chrono::milliseconds{250};
    if (due_ >= end_ || readings_ == wanted_readings_ || stop_requested()) return false;
    if (master_.now() < due_) {
      master_.idle(std::min(due_ - master_.now(), kLongestIdle));
    } else {
      ++readings_;
      if (!poll()) ++failures_;
      due_ = std::max(due_ + period_, master_.now());
    }
    date(master_.now());
    monitor_.advance(master_.now());
    return true;
  }

  [[nodiscard]] Origin now() const { return monitor_.now(); }
  [[nodiscard]] Ending finish() { return monitor_.finish(master_.now()); }

  void require_all_whole() const {
    if (failures_ == 0) return;
    throw DeviceFailure(fmt::format("{} of {} readings of {} got no answer, an error or only part of the data",
                                    failures_, readings_, master_.label_of(device_)));
  }

 private:
  /// Returns whether all replies were complete.
  bool poll() {
    const Time start = master_.now();
    return master_.poll(device_, [&](const Event& event) {
      date(origin_of(event).time);
      if (const auto* const frame = std::get_if<FrameEvent>(&event)) monitor_.hear(*frame);
      if (const auto* const finding = std::get_if<Finding>(&event)) {
        monitor_.report(finding->origin,
                        {Fault::kNoReply, finding->text, finding->device, std::max(start, last_frame_end_)});
      }
    });
  }

  void date(Time time) {
    dates_.observe(time);
    monitor_.set_date(time, dates_.date_of(time).value());
  }

  LoopMaster& master_;
  const stack::Contact& device_;
  Duration period_;
  std::optional<int> wanted_readings_;
  Time due_;
  Time end_;
  std::int64_t readings_ = 0;
  std::int64_t failures_ = 0;
  Time last_frame_end_;
  DateFollower dates_;
  Monitor monitor_;
};

void log_values(LoopMaster& master, const stack::Contact& device, const ReadOptions& options) {
  const std::string& place = options.master.loop.place;
  Outputs outputs;
  attach_outputs(outputs, options.outputs, Pace::kLive, place + '-' + address_text(device.identity.address()));
  const PrintOptions printing{.format = options.format, .only_episodes = options.only_episodes, .has_summary = false};
  attach_terminal(outputs, options.outputs, printing, Pace::kLive);
  outputs.begin({place});
  Polling polling{master, device, options, outputs};
  outputs.run(polling);
  polling.require_all_whole();
}

void run_read(ReadOptions options) {
  options.master = with_console(options.master, options.profiles);
  LoopMaster master{options.master};
  const stack::Contact device = master.find(options.device);
  master.learn_tag(device);
  // Even after Ctrl-C, each of the device's logs must be set back to the entry that it showed before.
  catch_stop_requests();
  if (options.every_s) return log_values(master, device, options);
  master.read(device, EventPrinter{options.format, make_sheet_renderer}.sink());
}

}  // namespace

Command read_command() {
  return Command::make(
      "read", "Print all that a device can report, or log its values",
      {"hartwave read --loop sim --address 2", "hartwave read --loop serial:/dev/ttyUSB0 --every 1 --format csv"},
      declare_read, run_read);
}

}  // namespace hartwave
