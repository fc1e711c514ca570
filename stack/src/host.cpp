#include "hartwave/stack/host.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

namespace hartwave::stack {
namespace {

using link::Failure;

constexpr std::uint16_t kIdentify = 0;
constexpr std::uint16_t kIdentifyByTag = 11;
constexpr std::uint16_t kIdentifyByLongTag = 21;
constexpr unsigned kLastPollingAddress = 63;

constexpr std::uint8_t kBusy = 32;
constexpr std::uint8_t kDelayedResponseInitiated = 33;
constexpr std::uint8_t kDelayedResponseRunning = 34;
constexpr std::uint8_t kDelayedResponseConflict = 36;

bool is_loop_unusable(const Search& search) {
  const Failure failure = search.exchange.outcome.failure;
  return failure == Failure::kLineBusy || failure == Failure::kRoundTripTooLong;
}

/// Knows how many entries each log holds, from the counters in the replies so far.
class LogCounts {
 public:
  explicit LogCounts(const Contact& device) : device_(device) {}

  void learn(const Exchange& exchange) {
    const std::optional<Payload> payload = exchange.payload();
    const Command* command = payload ? find_command(device_.profile, payload->command) : nullptr;
    if (!payload || command == nullptr) return;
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
  if (!reply || !reply->status || reply->status->is_communication_error()) return false;
  return reply->status->response_code == 0 || !reply->data.empty();
}

Host::Host(Transact transact, Catalog catalog, HostSettings settings)
    : transact_(std::move(transact)), catalog_(std::move(catalog)), settings_(std::move(settings)) {}

Exchange Host::exchange(const link::Request& request) const {
  int busy_left = settings_.busy_repeats;
  int delayed_left = settings_.delayed_repeats;
  int tries = 0;
  while (true) {
    Exchange result{request.frame, transact_(request)};
    tries += result.outcome.tries;
    result.outcome.tries = tries;
    const std::optional<Payload> reply = result.payload();
    const std::uint8_t code = reply && reply->status ? reply->status->response_code : 0;
    const bool is_busy = code == kBusy || code == kDelayedResponseConflict;
    const bool is_delayed = code == kDelayedResponseInitiated || code == kDelayedResponseRunning;
    if (!(is_busy && busy_left-- > 0) && !(is_delayed && delayed_left-- > 0)) return result;
    if (settings_.pause) settings_.pause();
  }
}

Search Host::search(const link::Request& request) const {
  Search result{exchange(request)};
  const std::optional<Payload> reply = result.exchange.payload();
  const std::optional<Identity> identity = reply ? parse_identity(reply->data) : std::nullopt;
  if (!identity) return result;
  Contact contact{.identity = *identity, .profile = catalog_.for_identity(*identity)};
  if (!request.frame.address.is_long) contact.polling_address = static_cast<unsigned>(request.frame.address.value);
  result.contact = contact;
  return result;
}

Search Host::identify(link::Address address) const {
  return search({make_request(address, kIdentify, {}, settings_.role), link::kMostPreambles});
}

Search Host::find_by_tag(std::string_view tag) const {
  std::optional<Search> result;
  std::string refusal;
  for (const std::uint16_t command : {kIdentifyByTag, kIdentifyByLongTag}) {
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
  if (last > kLastPollingAddress) throw std::invalid_argument{"a polling address is from 0 to 63"};
  std::vector<Contact> found;
  for (unsigned number = first; number <= last; ++number) {
    const link::Address address = link::Address::polling(number);
    Search result =
        search({make_request(address, kIdentify, {}, settings_.role), link::kMostPreambles, settings_.scan_retries});
    const Failure failure = result.exchange.outcome.failure;
    if (failure != Failure::kNone && failure != Failure::kNoReply && !is_loop_unusable(result))
      result = identify(address);
    if (result.contact) found.push_back(*result.contact);
    if ((progress && !progress(number, result)) || is_loop_unusable(result)) break;
  }
  return found;
}

Exchange Host::send(const Contact& device, std::uint16_t command, ByteView data) const {
  const int preambles = std::clamp(device.identity.request_preambles, link::kUsualPreambles, link::kMostPreambles);
  return exchange({make_request(device.identity.address(), command, data, settings_.role), preambles});
}

bool Host::read_all(const Contact& device, const ReadSink& sink) const {
  LogCounts counts(device);
  bool is_chosen = true;
  for (const ReadStep& step : read_plan(device.profile, device.identity.revision)) {
    // After a refused choice, a log would show the entry chosen before as if it were this one.
    if (!counts.is_of_use(step) || (!is_chosen && !step.only_chooses)) continue;
    const Exchange result = send(device, step.command, step.data);
    sink(step, result);
    if (result.outcome.failure != Failure::kNone) return false;
    if (step.only_chooses) is_chosen = result.succeeded();
    if (!step.entry) counts.learn(result);
  }
  return true;
}

}  // namespace hartwave::stack
