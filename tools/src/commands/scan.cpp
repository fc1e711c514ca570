#include <fmt/core.h>

#include "commands/master_session.hpp"
#include "render/sheet.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

constexpr unsigned kLastUsualAddress = 15;
constexpr unsigned kLastAddress = 63;

FrameEvent identity_event(MasterSession& session, const stack::Search& search) {
  FrameEvent event = session.event_of(search.exchange);
  event.message.device.tag = session.learn_tag(search.contact.value());
  return event;
}

}  // namespace

void run_scan(const ScanOptions& options) {
  MasterSession session{options.master};
  EventPrinter printer{options.master.events.render, make_roster_renderer()};
  if (options.master.address || !options.master.tag.empty()) {
    printer.print(identity_event(session, session.find_device()));
    return;
  }

  const unsigned last = options.all_addresses ? kLastAddress : kLastUsualAddress;
  ProgressLine progress;
  const auto on_tried = [&](unsigned address, const stack::Search& search) {
    const link::Failure failure = search.exchange.outcome.failure;
    const std::string whom = fmt::format("address {}", address);
    progress.clear();
    if (search.contact) {
      printer.print(identity_event(session, search));
    } else if (failure == link::Failure::kLineBusy || failure == link::Failure::kRoundTripTooLong) {
      throw DeviceFailure(session.complaint(whom, search.exchange));
    } else if (failure != link::Failure::kNoReply) {
      tell_user(session.complaint(whom, search.exchange));
    }
    progress.show(fmt::format("tried addresses 0 to {} of {}", address, last));
    return true;
  };
  if (session.host().scan(0, last, on_tried).empty()) {
    throw DeviceFailure(fmt::format("no device answered at polling addresses 0 to {}{}", last,
                                    options.all_addresses ? "" : ": --all tries up to 63"));
  }
}

}  // namespace hartwave::tools
