#include "master/conversation.hpp"

#include <algorithm>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "master/polling.hpp"
#include "stack/codes.hpp"
#include "typed_request.hpp"

namespace hartwave {
namespace {

/// Shorter than the pause between two bursts.
constexpr Duration kClosingSilence = std::chrono::milliseconds{50};
constexpr Duration kLongestMisbehaviour = std::chrono::seconds{30};

}  // namespace

Conversation::Conversation(std::unique_ptr<SimulatedLine> line, const stack::Catalog& catalog, bool has_secondary)
    : line_(*line),
      loop_(std::move(line), {}),
      host_([this](const link::Request& request) { return loop_.transact(request); }, catalog) {
  if (has_secondary) line_.attach(secondary_.emplace(link::MasterSettings{.role = link::Master::kSecondary}));
  for (const DeviceRack::Slot& slot : line_.devices().slots()) missing_.push_back(slot.device.polling_address());
}

void Conversation::find_devices() {
  for (const unsigned polling_address : std::exchange(missing_, {})) {
    const auto contact = host_.identify(link::Address::polling(polling_address)).contact;
    if (contact) {
      static_cast<void>(host_.send(devices_.emplace_back(*contact), command::kReadTag));
    } else {
      missing_.push_back(polling_address);
    }
  }
}

void Conversation::carry_out(std::optional<unsigned> polling_address, const CommandRequest& command) {
  const auto device = std::ranges::find_if(devices_, [&](const stack::Contact& each) {
    return !polling_address || polling_address == each.polling_address;
  });
  if (device == devices_.end()) throw Failure("--send: no such device has answered");
  const TypedRequest request = parse_request(*device, command.command, command.fields);
  static_cast<void>(host_.send(*device, request.number, request.data));
}

void Conversation::poll_all() {
  for (const stack::Contact& device : devices_) {
    if (secondary_ && secondary_->pending() == 0) {
      secondary_->submit({.frame = stack::make_request(device.identity.address(), command::kReadPrimaryVariable),
                          .preambles = device.identity.request_preambles},
                         [](const link::Outcome&) {});
    }
    Poller{device, Poller::StatusPolicy::kWhenAnnounced}.poll(host_, [](const stack::Exchange&) {});
  }
}

void Conversation::wait_until(Time time) {
  while (now() < time) line_.step();
}

void Conversation::misbehave(const std::vector<RuleId>& rules) {
  if (devices_.empty()) return;
  const stack::Contact& device = devices_.front();
  rude_master_.emplace(rules, device.identity.address(), link::Address::polling(device.polling_address.value_or(0)));
  if (rude_master_->is_done()) return;
  line_.attach(*rude_master_);
  for (const Time limit = now() + kLongestMisbehaviour; !rude_master_->is_done(); line_.step()) {
    if (now() > limit)
      throw Failure("a master's rules can be broken only with a device that answers, and does not burst");
  }
  wait_until(now() + std::chrono::seconds{1});  // For the last reply.
}

void Conversation::finish() {
  while (secondary_ && secondary_->pending() > 0) line_.step();
  for (Time last_heard = now(); now() < last_heard + kClosingSilence; line_.step()) {
    if (line_.is_anyone_sending()) last_heard = now();
  }
}

void hold_conversation(std::unique_ptr<DeviceRack> devices, const SimulatedLine::Settings& settings,
                       const stack::Catalog& catalog, const ConversationPlan& plan) {
  Conversation conversation{std::make_unique<SimulatedLine>(std::move(devices), settings, nullptr), catalog,
                            plan.has_secondary};
  conversation.find_devices();
  for (const auto& [polling_address, command] : plan.requests) conversation.carry_out(polling_address, command);
  Time due = conversation.now();
  do {
    conversation.wait_until(due);
    conversation.poll_all();
    due = std::max(due + plan.period, conversation.now() + kBitTime);
  } while (due < plan.end);
  conversation.wait_until(plan.end);
  conversation.misbehave(plan.broken_rules);
  conversation.finish();
}

}  // namespace hartwave
