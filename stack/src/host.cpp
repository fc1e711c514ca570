#include "hartwave/stack/host.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>

#include "stack/codes.hpp"

namespace hartwave::stack {
namespace {

using link::Failure;

bool is_loop_unusable(const Search& search) {
  const Failure failure = search.exchange.outcome.failure;
  return failure == Failure::kLineBusy || failure == Failure::kRoundTripTooLong;
}

/// Knows, from the replies so far, how many entries each log holds and which one the device had chosen.
class Logs {
 public:
  explicit Logs(const Contact& device) : device_(device) {}

  void learn(const Exchange& exchange) {
    const std::optional<Payload> payload = exchange.payload();
    const Command* command = payload ? find_command(device_.profile, payload->command) : nullptr;
    if (!payload || !payload->is_success() || command == nullptr) return;
    for (const Value& value : decode(command->reply, payload->data, device_.identity.revision).fields) {
      if (const auto* count = std::get_if<std::int64_t>(&value.value)) numbers_[value.name] = *count;
    }
  }

  /// A step is of use unless it reads an empty entry, or chooses one that is empty in every log.
  [[nodiscard]] bool is_of_use(const ReadStep& step) const {
    if (!step.entry) return true;
    return std::ranges::any_of(device_.profile->commands, [&, entry = *step.entry](const Command& command) {
      if (!command.log || step.command != (step.only_chooses ? command.log->chosen_by : command.number)) return false;
      const auto count = numbers_.find(command.log->counted_by);
      return count == numbers_.end() || entry < count->second;
    });
  }

  /// The step that undoes this command's choices. If the device did not report its own, that was entry 0.
  [[nodiscard]] ReadStep undoing(std::uint16_t chooser) const {
    const Field& index = find_command(device_.profile, chooser)->request.front();
    const auto reported = numbers_.find(index.name);
    const bool is_valid =
        reported != numbers_.end() && reported->second >= index.min.value_or(0) && reported->second <= index.max;
    return {.command = chooser,
            .data = encode(index, std::to_string(is_valid ? reported->second : 0)),
            .only_chooses = true};
  }

 private:
  const Contact& device_;
  std::map<std::string, std::int64_t> numbers_;
};

}  // namespace

std::optional<Payload> Exchange::payload() const& {
  if (outcome.failure != Failure::kNone || !outcome.reply) return std::nullopt;
  return payload_of(*outcome.reply);
}

bool Exchange::succeeded() const {
  const std::optional<Payload> reply = payload();
  return reply && reply->is_success();
}

bool Exchange::is_in_doubt() const {
  const std::optional<Payload> reply = payload();
  return !succeeded() && (outcome.lost_a_reply || (reply && reply->is_inconclusive()));
}

Host::Host(Transact transact, Catalog catalog, HostSettings settings)
    : transact_(std::move(transact)), catalog_(std::move(catalog)), settings_(std::move(settings)) {}

Exchange Host::exchange(const link::Request& request) const {
  int busy_left = settings_.busy_repeats;
  int delayed_left = settings_.delayed_repeats;
  link::Outcome earlier;
  while (true) {
    Exchange result{request.frame, transact_(request)};
    result.outcome.tries += earlier.tries;
    result.outcome.lost_a_reply |= earlier.lost_a_reply;
    const Payload reply = result.payload().value_or(Payload{});
    if (!(reply.is_busy() && busy_left-- > 0) && !(reply.is_delayed() && delayed_left-- > 0)) return result;
    earlier = result.outcome;
    if (settings_.pause) settings_.pause();
  }
}

Search Host::search(const link::Request& request) const {
  Search result{exchange(request)};
  const Payload reply = result.exchange.payload().value_or(Payload{});
  const std::optional<Identity> identity = reply.is_success() ? parse_identity(reply.data) : std::nullopt;
  if (!identity) return result;
  const link::Address sender = result.exchange.outcome.reply->address;
  if (!identity->fits(sender)) {
    result.other_device = identity;
    return result;
  }
  result.contact = {.identity = *identity, .profile = catalog_.for_identity(*identity)};
  if (!sender.is_long) result.contact->polling_address = static_cast<unsigned>(sender.value);
  return result;
}

Search Host::identify(link::Address address) const {
  return search({make_request(address, command::kIdentify, {}, settings_.role), link::kMostPreambles});
}

Search Host::find(link::Address address, const Progress& progress) const {
  Search result = identify(address);
  if (!address.is_long || result.contact || result.other_device || is_loop_unusable(result)) return result;
  static_cast<void>(scan(0, link::kLastPollingAddress, [&](unsigned polling_address, const Search& tried) {
    if (tried.contact && tried.contact->identity.address() == address) result = tried;
    return !result.contact && (!progress || progress(polling_address, tried));
  }));
  return result;
}

Search Host::find_by_tag(std::string_view tag) const {
  std::optional<Search> result;
  std::string refusal;
  for (const std::uint16_t command : {command::kIdentifyByTag, command::kIdentifyByLongTag}) {
    Bytes data;
    try {
      data = encode(find_command(nullptr, command)->request.front(), tag);
    } catch (const std::invalid_argument& error) {
      refusal = error.what();
      continue;
    }
    result = search({make_request(link::Address::broadcast(), command, data, settings_.role), link::kMostPreambles});
    if (result->contact || is_loop_unusable(*result)) break;
  }
  if (!result) throw std::invalid_argument{refusal};
  return *result;
}

std::vector<Contact> Host::scan(unsigned first, unsigned last, const Progress& progress) const {
  if (last > link::kLastPollingAddress) throw std::invalid_argument{"a polling address is from 0 to 63"};
  std::vector<Contact> found;
  for (unsigned number = first; number <= last; ++number) {
    const link::Address address = link::Address::polling(number);
    Search result = search(
        {make_request(address, command::kIdentify, {}, settings_.role), link::kMostPreambles, settings_.scan_retries});
    const Failure failure = result.exchange.outcome.failure;
    if (failure != Failure::kNone && failure != Failure::kNoReply && failure != Failure::kTwoReplies &&
        !is_loop_unusable(result))
      result = identify(address);
    if (result.contact) found.push_back(*result.contact);
    if ((progress && !progress(number, result)) || is_loop_unusable(result)) break;
  }
  return found;
}

Exchange Host::send(const Contact& device, std::uint16_t command, ByteView data) const {
  const int preambles = std::clamp(device.identity.request_preambles, link::kUsualPreambles, link::kMostPreambles);
  link::Request request{make_request(device.identity.address(), command, data, settings_.role), preambles};
  request.is_repeatable = may_repeat(device.profile, request.frame);
  return command == command::kIdentify ? ask_identity_again(device, request) : exchange(request);
}

Exchange Host::ask_identity_again(const Contact& device, link::Request request) const {
  if (device.polling_address) request.retries = 0;
  Search result = search(request);
  if (!result.contact && device.polling_address) result = identify(link::Address::polling(*device.polling_address));
  if (result.other_device || (result.contact && result.contact->identity.address() != device.identity.address())) {
    result.exchange.outcome.failure = Failure::kWrongReply;
    result.exchange.outcome.reply.reset();
    result.exchange.outcome.heard_reply.reset();
  }
  return result.exchange;
}

bool Host::read_all(const Contact& device, const ReadSink& sink) const {
  Logs logs(device);
  std::set<std::uint16_t> choosers;  ///< Those whose choice is still to be undone.
  const auto undo_choices = [&](const ReadSink& report) {
    while (!choosers.empty()) {
      const ReadStep step = logs.undoing(choosers.extract(choosers.begin()).value());
      report(step, send(device, step.command, step.data));
    }
  };
  bool is_chosen = true;
  bool has_link = true;
  try {
    for (const ReadStep& step : read_plan(device.profile, device.identity.revision)) {
      // After a refused choice, a log would show the entry chosen before as if it were this one.
      if (!has_link || !logs.is_of_use(step) || (!is_chosen && !step.only_chooses)) continue;
      const Exchange result = send(device, step.command, step.data);
      has_link = result.outcome.failure == Failure::kNone;
      if (step.only_chooses) is_chosen = result.succeeded();
      if (step.only_chooses && (is_chosen || !has_link)) choosers.insert(step.command);
      if (!step.entry) logs.learn(result);
      sink(step, result);
    }
  } catch (...) {
    // The caller has stopped reading, as when its output is closed.
    undo_choices([](const ReadStep&, const Exchange&) {});
    throw;
  }
  undo_choices(sink);
  return has_link;
}

}  // namespace hartwave::stack
