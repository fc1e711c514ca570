#include <fmt/core.h>

#include <algorithm>

#include "commands/master_session.hpp"
#include "commands/polling.hpp"
#include "render/sheet.hpp"
#include "render/words.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

void read_once(MasterSession& session, const stack::Contact& device, const RenderOptions& render) {
  EventPrinter printer{render, make_sheet_renderer()};
  std::vector<std::string> complaints;
  const auto on_exchange = [&](const stack::ReadStep& step, const stack::Exchange& exchange) {
    if (stop_requested()) throw Failure("stopped before all was read");
    bool is_whole = exchange.succeeded();
    if (exchange.payload() && (!step.only_chooses || !exchange.succeeded())) {
      FrameEvent event = session.event_of(exchange);
      event.entry = step.entry;
      printer.print(event);
      is_whole &= event.message.missing.empty();
    }
    // A device need not have every command that its HART revision knows.
    if (is_whole || is_not_implemented(exchange)) return;
    const bool was_putting_back = step.only_chooses && !step.entry;
    complaints.push_back(session.complaint(device, exchange) +
                         (was_putting_back ? ", so its logs may be left showing an older entry" : ""));
  };
  // Even after Ctrl-C, each log is to be left showing the entry that it showed before.
  catch_stop_requests();
  static_cast<void>(session.host().read_all(device, on_exchange));
  if (!complaints.empty()) throw DeviceFailure(join(complaints, "; "));
}

/// Prints one round. Returns whether it told both the values and the status, as far as the device has any.
bool log_round(MasterSession& session, Poller& poller, EventPrinter& printer) {
  bool is_whole = true;
  bool is_status = false;
  poller.poll(session.host(), [&](const stack::Exchange& exchange) {
    if (exchange.payload()) {
      const FrameEvent event = session.event_of(exchange);
      printer.print(event);
      is_whole &=
          (exchange.succeeded() && event.message.missing.empty()) || (is_status && is_not_implemented(exchange));
    } else {
      const std::string complaint = session.complaint(poller.device(), exchange);
      printer.print(Finding{{session.loop().now()}, "no-reply", complaint});
      if (exchange.outcome.failure == link::Failure::kRoundTripTooLong) throw DeviceFailure(complaint);
      is_whole = false;
    }
    is_status = true;
  });
  return is_whole;
}

/// A log goes on through silences, since the device may come back.
void log_values(MasterSession& session, const stack::Contact& device, const ReadOptions& options, Duration period) {
  EventPrinter printer{options.master.events.render};
  Loop& loop = session.loop();
  const Time end = options.duration_s ? loop.now() + from_seconds(*options.duration_s) : Time::max();
  Poller poller{device, Poller::StatusPolicy::kMissNothing};
  std::int64_t readings = 0;
  std::int64_t failures = 0;
  catch_stop_requests();
  for (Time due = loop.now(); due < end && readings != options.count; due = std::max(due + period, loop.now())) {
    loop.idle(due - loop.now());
    if (stop_requested()) break;
    ++readings;
    if (!log_round(session, poller, printer)) ++failures;
  }
  if (failures > 0) {
    throw DeviceFailure(fmt::format("{} of {} readings of {} got no answer, an error or only part of the data",
                                    failures, readings, session.label_of(device)));
  }
}

}  // namespace

void run_read(const ReadOptions& options) {
  MasterSession session{options.master};
  const stack::Contact device = session.find_device().contact.value();
  session.learn_tag(device);
  if (options.every_s) {
    log_values(session, device, options, from_seconds(*options.every_s));
  } else {
    read_once(session, device, options.master.events.render);
  }
}

}  // namespace hartwave::tools
