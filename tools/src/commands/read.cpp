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

/// A device need not have every command that its HART revision knows.
constexpr std::uint8_t kNotImplemented = 64;

void read_once(MasterSession& session, const stack::Contact& device, const RenderOptions& render) {
  EventPrinter printer{render, make_sheet_renderer()};
  std::vector<std::string> complaints;
  const auto on_exchange = [&](const stack::ReadStep& step, const stack::Exchange& exchange) {
    const auto payload = exchange.payload();
    if (payload && (!step.only_chooses || !exchange.succeeded())) {
      FrameEvent event = session.event_of(exchange);
      event.entry = step.entry;
      printer.print(event);
    }
    const bool is_lacking = payload && payload->status && payload->status->response_code == kNotImplemented;
    if (!exchange.succeeded() && !is_lacking) complaints.push_back(session.complaint(device, exchange));
  };
  static_cast<void>(session.host().read_all(device, on_exchange));
  if (!complaints.empty()) throw DeviceFailure(join(complaints, "; "));
}

/// A log goes on through silences, since the device may come back.
void log_values(MasterSession& session, const stack::Contact& device, const ReadOptions& options, Duration period) {
  EventPrinter printer{options.master.events.render};
  Loop& loop = session.loop();
  const Time end = options.duration_s ? loop.now() + from_seconds(*options.duration_s) : Time::max();
  std::int64_t readings = 0;
  std::int64_t failures = 0;
  catch_stop_requests();
  for (Time due = loop.now(); due < end && readings != options.count; due = std::max(due + period, loop.now())) {
    loop.idle(due - loop.now());
    if (stop_requested()) break;
    ++readings;
    const stack::Exchange last = poll_values(session.host(), device, [&](const stack::Exchange& exchange) {
      if (exchange.payload()) {
        printer.print(session.event_of(exchange));
      } else {
        printer.print(Finding{{loop.now()}, "no-reply", session.complaint(device, exchange)});
      }
    });
    if (last.outcome.failure == link::Failure::kRoundTripTooLong) throw DeviceFailure(session.complaint(device, last));
    if (!last.succeeded()) ++failures;
  }
  if (failures > 0) {
    throw DeviceFailure(
        fmt::format("{} of {} readings of {} got no answer or an error", failures, readings, session.label_of(device)));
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
