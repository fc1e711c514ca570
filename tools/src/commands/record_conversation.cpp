#include <algorithm>
#include <cmath>

#include "audio/file_writer.hpp"
#include "commands/loop_commands.hpp"
#include "commands/polling.hpp"
#include "commands/typed_request.hpp"
#include "loops/loop.hpp"
#include "loops/simulated_line.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "text/notation.hpp"

namespace hartwave::tools {
namespace {

using namespace std::chrono_literals;

/// Long enough after a scenario's last step to show what came of it.
constexpr Duration kAftermath = 5s;
/// Shorter than the pause between two bursts.
constexpr Duration kClosingSilence = 50ms;
constexpr std::uint16_t kReadPrimaryVariable = 1;

/// One `--send`: "[@ADDRESS] COMMAND field=value…", where a value with blanks is in double quotes.
struct Order {
  explicit Order(const std::string& text) {
    std::vector<std::string> words(1);
    bool is_quoted = false;
    for (const char letter : text) {
      if (letter == '"') {
        is_quoted = !is_quoted;
      } else if (letter == ' ' && !is_quoted) {
        words.emplace_back();
      } else {
        words.back() += letter;
      }
    }
    std::erase(words, "");
    auto next = words.begin();
    if (next != words.end() && next->starts_with('@')) polling_address = parse_polling_address(next++->substr(1));
    if (next == words.end()) throw Failure("--send: expected a command");
    command = *next++;
    settings.assign(next, words.end());
  }

  std::optional<unsigned> polling_address;
  std::string command;
  std::vector<std::string> settings;
};

/// A primary master that finds the devices and then polls them, and perhaps a secondary one that does so too.
class Conversation {
 public:
  Conversation(std::unique_ptr<SimulatedLine> line, const stack::Catalog& catalog, bool has_secondary)
      : line_(*line),
        loop_(loop_on(std::move(line), {}, false)),
        host_([this](const link::Request& request) { return loop_->transact(request); }, catalog) {
    if (has_secondary) line_.attach(secondary_.emplace(link::MasterSettings{.role = link::Master::kSecondary}));
  }

  [[nodiscard]] Time now() const { return line_.now(); }

  void introduce(unsigned polling_address) {
    const auto contact = host_.identify(link::Address::polling(polling_address)).contact;
    if (!contact) return;
    devices_.push_back(*contact);
    static_cast<void>(host_.send(*contact, kReadTag));
  }

  void carry_out(const Order& order) {
    const auto device = std::ranges::find_if(devices_, [&](const stack::Contact& each) {
      return !order.polling_address || order.polling_address == each.polling_address;
    });
    if (device == devices_.end()) throw Failure("--send: no such device has answered");
    const TypedRequest request = parse_request(*device, order.command, order.settings);
    static_cast<void>(host_.send(*device, request.number, request.data));
  }

  void poll_all() {
    for (const stack::Contact& device : devices_) {
      if (secondary_ && secondary_->pending() == 0) {
        secondary_->submit({.frame = stack::make_request(device.identity.address(), kReadPrimaryVariable),
                            .preambles = device.identity.request_preambles},
                           [](const link::Outcome&) {});
      }
      Poller{device, Poller::StatusPolicy::kWhenAnnounced}.poll(host_, [](const stack::Exchange&) {});
    }
  }

  void wait_until(Time time) {
    while (now() < time) line_.step();
  }

  void finish() {
    while (secondary_ && secondary_->pending() > 0) line_.step();
    for (Time last_sound = now(); now() < last_sound + kClosingSilence; line_.step()) {
      if (line_.is_anyone_sending()) last_sound = now();
    }
  }

 private:
  SimulatedLine& line_;
  std::optional<link::MasterStation> secondary_;
  std::unique_ptr<Loop> loop_;
  stack::Host host_;
  std::vector<stack::Contact> devices_;
};

}  // namespace

void record_conversation(const std::vector<DeviceName>& names, const stack::Catalog& catalog,
                         const SimulateOptions& options) {
  const SimulationFiles& files = options.loop.simulation;
  refuse_to_overwrite(files.scenario_path, options.output_path);
  refuse_to_overwrite(files.state_path, options.output_path);
  for (const std::string& profile : options.profiles) refuse_to_overwrite(profile, options.output_path);
  const std::vector<Order> orders(options.sends.begin(), options.sends.end());
  auto rack = std::make_unique<DeviceRack>(names, catalog, files);
  // A new state file is there only now.
  refuse_to_overwrite(files.state_path, options.output_path);
  const Time end{options.duration_s ? from_seconds(*options.duration_s) : rack->scenario().length() + kAftermath};
  std::vector<unsigned> addresses;
  for (const DeviceRack::Slot& slot : rack->slots()) addresses.push_back(slot.device.polling_address());

  const int sample_rate_hz = options.loop.sample_rate_hz.value_or(kUsualSampleRateHz);
  constexpr double kLongestOverrunS = 600;  // The last round of polls is finished.
  FileWriter file{options.output_path, {.sample_rate_hz = sample_rate_hz}, to_seconds(end) + kLongestOverrunS};
  bool has_clipped = false;
  const auto write = [&](std::span<const float> samples) {
    has_clipped = has_clipped || std::ranges::any_of(samples, [](float sample) { return std::abs(sample) > 1; });
    file.write(samples);
  };
  const SimulatedLine::Settings settings{
      sample_rate_hz, options.loop.transmitter, options.tolerance, options.faults, options.seed, write};
  Conversation conversation{std::make_unique<SimulatedLine>(std::move(rack), settings, nullptr), catalog,
                            options.has_secondary};

  for (const unsigned address : addresses) conversation.introduce(address);
  for (const Order& order : orders) conversation.carry_out(order);
  Time due = conversation.now();
  do {
    conversation.wait_until(due);
    conversation.poll_all();
    due = std::max(due + from_seconds(options.every_s), conversation.now() + kBitTime);
  } while (due < end);
  conversation.wait_until(end);
  conversation.finish();
  file.finish();
  if (has_clipped) tell_user("the line passes full scale, so the file is clipped: lower --level");
}

}  // namespace hartwave::tools
