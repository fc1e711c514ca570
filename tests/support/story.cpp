#include "support/story.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "analysis/words.hpp"
#include "hartwave/stack/codec.hpp"
#include "hartwave/stack/simulated_device.hpp"

namespace hartwave::testing {
namespace {

/// A scenario's steps begin and end it, or else it changes what is sent.
struct StoryTrouble {
  std::string name;
  std::string model;  ///< Empty for any.
  std::string begin{};
  std::string end{};
};

const std::vector<StoryTrouble> kStoryTroubles{
    {"none", "sd-1"},
    {"none", "observer-i"},
    {"alarm", "sd-1", "level = 60", "level = 0"},
    {"alarm", "observer-i", "level = 100", "level = 45"},
    {"quiet alarm", "observer-i", "level = 100", "level = 45"},
    {"fault", "sd-1", "faults = ['external sensor open circuit']", "faults = []"},
    {"fault", "observer-i", "faults = ['acoustic error']", "faults = []"},
    {"maintenance", "sd-1", "action = 'maintenance'", "action = 'resume'"},
    {"over range", "sd-1", "level = 130", "level = 0"},
    {"off", "", "action = 'power-off'", "action = 'power-on'"},
    {"busy", ""},
    {"not updated", ""},
    {"no value", ""},
    {"cut short", ""},
    {"garbled", ""},
    {"not asked", ""},
    {"only status asked", ""},
    {"host stops", ""}};

enum class AsksStatus { kAlways, kEveryThirdRound, kWhenAnnounced, kNever };

class StoryHost {
 public:
  StoryHost(Story& story, std::mt19937& random)
      : story_(story),
        reads_(std::array<std::uint8_t, 3>{1, 3, 9}.at(random() % 3)),
        asks_status_(static_cast<AsksStatus>(random() % 4)),
        has_handheld_(random() % 2 == 0),
        pause_s_(0.2 + static_cast<double>(random() % 28) / 10) {
    const double round_s = 1.4 * static_cast<double>(story.detectors.size()) + pause_s_;
    story.allowance_s = 3 * round_s * (asks_status_ == AsksStatus::kEveryThirdRound ? 3 : 1) + 15;
    story.description +=
        ", command " + std::to_string(reads_) + ", habit " + std::to_string(static_cast<int>(asks_status_));
    for (Story::Detector& each : story.detectors) {
      each.can_be_clear =
          each.model == "sd-1" || (each.model == "observer-i" && asks_status_ <= AsksStatus::kEveryThirdRound);
    }
  }

  void converse(std::vector<stack::SimulatedDevice>& devices) {
    for (stack::SimulatedDevice& device : devices) ask(device, link::Address::polling(device.polling_address()), 0);
    for (int round = 0; now_s() < Story::kLengthS - 6; ++round) {
      for (stack::SimulatedDevice& device : devices) poll(device, &device == devices.data(), round);
      if (has_handheld_ && round % 9 == 4 && !is_troubled("host stops"))
        ask(devices[0], link::Address::polling(devices[0].polling_address()), 0, link::Master::kSecondary);
      wire_.pause(pause_s_);
    }
    story_.samples = wire_.through({.ebn0_db = 30});
  }

 private:
  [[nodiscard]] double now_s() const { return static_cast<double>(wire_.samples.size()) / Story::kRateHz; }
  [[nodiscard]] bool is_troubled(const std::string& name) const {
    return story_.trouble == name && now_s() >= story_.start_s && now_s() < story_.end_s;
  }

  void poll(stack::SimulatedDevice& device, bool is_victim, int round) {
    if (is_troubled("host stops") || (is_victim && is_troubled("not asked"))) return;
    const link::Address address = device.identity().address();
    is_victim_asked_ = is_victim;
    const bool skips_reading = is_victim && is_troubled("only status asked");
    const bool is_announced = !skips_reading && (ask(device, address, reads_) & 0x90U) != 0;
    const std::array wants_status{true, round % 3 == 0, is_announced, false};
    if (skips_reading || wants_status.at(static_cast<std::size_t>(asks_status_))) {
      story_.is_alarm_read |= is_victim && now_s() > story_.start_s + 5 && now_s() < story_.end_s - 1;
      ask(device, address, 48);
    }
    is_victim_asked_ = false;
  }

  /// Returns the device status.
  unsigned ask(stack::SimulatedDevice& device, link::Address address, std::uint8_t command,
               link::Master master = link::Master::kPrimary) {
    const link::Frame request = stack::make_request(address, command, command == 9 ? Bytes{0} : Bytes{}, master);
    wire_.send(link::to_bytes(request)).pause(0.05);
    auto answer = device.answer(request, Time{from_seconds(now_s())});
    if (answer) wire_.send(is_victim_asked_ ? spoilt(answer->reply) : link::to_bytes(answer->reply));
    wire_.pause(answer ? 0.08 : 0.4);
    return answer ? answer->reply.data.at(1) : 0;
  }

  [[nodiscard]] Bytes spoilt(link::Frame reply) const {
    const std::size_t value_at = reads_ == 1 ? 3 : reads_ == 3 ? 7 : 6;
    const bool has_reading = reply.command == reads_;
    if (is_troubled("busy")) reply.data = {32, 0};
    if (is_troubled("not updated") && has_reading) reply.data[0] = 8;
    if (is_troubled("no value") && has_reading) std::ranges::copy(Bytes{0x7F, 0xA0, 0, 0}, &reply.data.at(value_at));
    if (is_troubled("cut short") && has_reading) reply.data.resize(value_at);
    Bytes bytes = link::to_bytes(reply);
    if (is_troubled("garbled")) bytes.back() ^= 1U;
    return bytes;
  }

  Story& story_;
  std::uint8_t reads_;
  AsksStatus asks_status_;
  bool has_handheld_;
  double pause_s_;
  bool is_victim_asked_ = false;
  test::Wire wire_{.rate_hz = Story::kRateHz};
};

}  // namespace

unsigned Story::kinds_of_trouble() { return kStoryTroubles.size(); }

Story::Story(unsigned number) {
  std::mt19937 random{number};
  const StoryTrouble& kind = kStoryTroubles[number % kStoryTroubles.size()];
  const std::array<std::string, 5> models{"sd-1", "sd-1", "observer-i", "observer-i", "sec-5000"};
  detectors.resize(1 + random() % 3);
  for (Detector& each : detectors) each.model = models.at(random() % models.size());
  if (!kind.model.empty()) detectors[0].model = kind.model;
  trouble = kind.name;
  is_of_all = trouble == "host stops";
  start_s = static_cast<double>(50 + random() % 20);
  end_s = start_s + static_cast<double>(85 + random() % 15);
  description = "story " + std::to_string(number) + ": " + trouble + " of " + detectors[0].model + " from " +
                std::to_string(start_s) + " to " + std::to_string(end_s);

  std::string plan = "version = 1\n[[device]]\n";
  if (trouble == "quiet alarm") plan += "more_status = false\n";
  if (!kind.begin.empty()) {
    plan += "steps = [{ at = " + std::to_string(start_s) + ", " + kind.begin + " }, { at = " + std::to_string(end_s) +
            ", " + kind.end + " }]\n";
  }
  std::vector<stack::SimulatedDevice> devices;
  for (Detector& each : detectors) {
    const unsigned polling_address = detectors.size() == 1 ? 0 : devices.size() + 1;
    devices.emplace_back(*stack::built_in_profile(each.model), polling_address,
                         devices.empty() ? stack::Scenario::parse(plan, "plan") : stack::Scenario{});
    each.address = address_text(devices.back().identity().address());
  }
  StoryHost{*this, random}.converse(devices);
}

std::string Story::audio(double from_s, double to_s) const {
  std::string bytes;
  const auto end = std::min<std::size_t>(samples.size(), std::lround(to_s * kRateHz));
  for (std::size_t at = std::lround(from_s * kRateHz); at < end; ++at) {
    const auto word = static_cast<std::uint16_t>(std::lround(32767 * samples[at]));
    bytes += {static_cast<char>(word), static_cast<char>(word >> 8U)};
  }
  return bytes;
}

}  // namespace hartwave::testing
