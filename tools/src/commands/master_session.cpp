#include "commands/master_session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "commands/polling.hpp"
#include "commands/profile_loading.hpp"
#include "render/words.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

constexpr std::uint8_t kIdentifyByTag = 11;
constexpr std::uint16_t kReadLongTag = 20;
constexpr std::size_t kRememberedReplies = 32;
constexpr Duration kBusyPause = std::chrono::milliseconds{200};
/// The link's limit, less the receiver's own delay.
constexpr Duration kLongestEcho = link::kLongestSharedRoundTrip - std::chrono::milliseconds{3};

link::Master role_of(const MasterOptions& options) {
  return options.is_secondary ? link::Master::kSecondary : link::Master::kPrimary;
}

link::HeardFrame as_heard(const link::Frame& frame, Time start) {
  return link::frames_in(link::to_bytes(frame), start).at(0);
}

std::string round_trip_complaint(std::optional<Duration> round_trip) {
  const std::string cause =
      round_trip ? fmt::format(
                       "the round trip of {:.0f} ms is too long to take turns with it: lower --latency until "
                       "that is under {:.0f} ms",
                       1000 * to_seconds(*round_trip), 1000 * to_seconds(kLongestEcho))
                 : "the round trip is too long to take turns with it, or unknown for want of an echo: see --latency "
                   "and --no-echo";
  return "another master or a bursting device is on the loop, and " + cause;
}

}  // namespace

link::MasterSettings master_settings(const MasterOptions& options) {
  link::MasterSettings settings{.role = role_of(options), .retries = options.retries};
  if (options.time_out_s) settings.time_out = from_seconds(*options.time_out_s);
  return settings;
}

MasterSession::MasterSession(const MasterOptions& options)
    : options_(options),
      catalog_(load_catalog(options.events.profiles)),
      interpreter_(catalog_),
      loop_(
          open_loop(options.loop, master_settings(options), catalog_, [this](const auto& heard) { remember(heard); })),
      host_([this](const link::Request& request) { return loop_->transact(request); }, catalog_,
            {.role = role_of(options), .pause = [this] { loop_->idle(kBusyPause); }}) {}

stack::Search MasterSession::find_device() {
  const link::Address address = options_.address.value_or(link::Address::polling(0));
  ProgressLine progress;
  const auto show_progress = [&](unsigned polling_address, const stack::Search& /*tried*/) {
    progress.show(fmt::format("no answer at the long address: tried polling addresses 0 to {} of 63", polling_address));
    return true;
  };
  stack::Search search = options_.tag.empty() ? host_.find(address, show_progress) : host_.find_by_tag(options_.tag);
  const std::string whom = options_.tag.empty() ? "address " + address_text(address) : "tag \"" + options_.tag + '"';
  std::optional<stack::Identity> other = search.other_device;
  if (search.contact && !options_.tag.empty()) {
    const std::optional<bool> has_it = has_tag(*search.contact, search.exchange.request);
    is_device_certain_ = has_it.has_value();
    if (has_it == false) other = search.contact->identity;
  }
  if (other) {
    throw DeviceFailure(fmt::format("{} was answered with the identity of another device, {}, so hartwave stops here",
                                    whom, address_text(other->address())));
  }
  if (!search.contact) {
    const bool is_silent = search.exchange.outcome.failure == link::Failure::kNoReply;
    throw DeviceFailure(complaint(whom, search.exchange) + (is_silent ? ": `hartwave scan` lists who is there" : ""));
  }
  if (search.contact->identity.device_type == stack::kBridgeDeviceType && !address.is_long) {
    tell_user(whom +
              " is answered by a hartwave bridge, since no device is there: its status says nothing of the devices");
  }
  static_cast<void>(event_of(search.exchange));
  return search;
}

// Only the device with the tag should answer a search for it, but a gateway may answer for whichever it has.
std::optional<bool> MasterSession::has_tag(const stack::Contact& device, const link::Frame& search) const {
  const stack::Exchange exchange = host_.send(device, search.command == kIdentifyByTag ? kReadTag : kReadLongTag);
  const stack::Payload reply = exchange.payload().value_or(stack::Payload{});
  if (!reply.is_success() || reply.data.size() < search.data.size()) return std::nullopt;
  const stack::Layout& layout = stack::find_command(nullptr, search.command)->request;
  return stack::decode(layout, reply.data).fields.at(0).value == stack::decode(layout, search.data).fields.at(0).value;
}

std::string MasterSession::learn_tag(const stack::Contact& device) {
  const stack::Exchange exchange = host_.send(device, kReadTag);
  return exchange.succeeded() ? event_of(exchange).message.device.tag : "";
}

FrameEvent MasterSession::event_of(const stack::Exchange& exchange) {
  link::HeardFrame reply = as_heard(exchange.outcome.reply.value(), exchange.outcome.time);
  const auto real = std::ranges::find(replies_, reply.bytes, &link::HeardFrame::bytes);
  if (real != replies_.end()) reply = *real;

  // The interpreter needs the request to make sense of its reply, but not the true time of it.
  link::Frame request = exchange.request;
  request.master = exchange.outcome.reply.value().master;
  const Duration request_length = std::ssize(link::to_bytes(request)) * kCharacterTime;
  static_cast<void>(interpreter_.interpret(as_heard(request, reply.span.start - request_length - link::kHoldTime)));
  stack::Message message = interpreter_.interpret(reply);
  message.request.reset();
  return {Origin{reply.span.start}, reply, message};
}

std::string MasterSession::label_of(const stack::Contact& device) const {
  const std::vector<stack::Device> known = interpreter_.devices();
  const auto found = std::ranges::find(known, device.identity.address(), &stack::Device::address);
  return found == known.end() ? "address " + address_text(device.identity.address()) : found->label();
}

std::string MasterSession::complaint(const std::string& whom, const stack::Exchange& exchange,
                                     const stack::Profile* profile) const {
  const link::Outcome& outcome = exchange.outcome;
  const std::uint16_t number = stack::payload_of(exchange.request).command;
  const stack::Command* const command = stack::find_command(profile, number);
  const std::string what = fmt::format("command {}{}", number, command != nullptr ? " (" + command->name + ')' : "");
  const std::string tries = fmt::format("{} {}", outcome.tries, outcome.tries == 1 ? "try" : "tries");
  const auto status = outcome.reply ? stack::payload_of(*outcome.reply).status : std::nullopt;

  if (outcome.failure == link::Failure::kRoundTripTooLong) return round_trip_complaint(loop_->round_trip());
  if (!outcome.rival_replies.empty()) {
    return two_devices_text(outcome.rival_replies.front(), outcome.rival_replies.back()) +
           ", so hartwave talks to neither: give --address with one's long address, and move it with command 6";
  }
  if (outcome.failure == link::Failure::kNoReply)
    return fmt::format("no answer from {} to {} in {}", whom, what, tries);
  if (!status) return fmt::format("{} to {} failed after {}: {}", what, whom, tries, link::text_of(outcome.failure));
  if (exchange.succeeded())
    return fmt::format("{} answered {} with data that is cut short or makes no sense", whom, what);
  if (status->is_warning())
    return fmt::format("{} answered {} with warning {} and no data", whom, what, status->response_code);
  if (exchange.payload().value_or(stack::Payload{}).is_error_with_data()) {
    return fmt::format("{} answered {} with both an error code and data, so the reply cannot be trusted", whom, what);
  }
  return fmt::format("{} refused {}: {} (code {})", whom, what, stack::response_text(*status, command),
                     status->response_code);
}

void MasterSession::remember(const link::HeardFrame& heard) {
  if (!heard.is_usable()) return;
  replies_.push_front(heard);
  if (replies_.size() > kRememberedReplies) replies_.pop_back();
}

EventPrinter::EventPrinter(const RenderOptions& options, std::unique_ptr<Renderer> text)
    : renderer_(text && options.format == Format::kText ? std::move(text) : make_renderer(options, 1)) {
  std::string lines;
  renderer_->begin(lines);
  write_results(lines);
}

void EventPrinter::print(const Event& event) {
  std::string lines;
  renderer_->render(event, lines);
  write_results(lines);
  flush_results();
}

}  // namespace hartwave::tools
