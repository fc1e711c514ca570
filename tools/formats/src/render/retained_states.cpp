#include "formats/retained_states.hpp"

#include <utility>

#include "analysis/dates.hpp"
#include "analysis/episode_codes.hpp"
#include "analysis/readings.hpp"
#include "analysis/verdict.hpp"
#include "analysis/words.hpp"
#include "render/json_parts.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kMaxReadings = 64;
/// In place of a channel, for what is true of all loops.
constexpr int kEveryChannel = 0;

}  // namespace

std::string as_unknown_state(std::string json) {
  constexpr std::string_view kStart = R"({"state":")";
  constexpr std::string_view kNoAlarm = R"(,"alarm":false)";
  constexpr std::string_view kText = R"(,"text":")";
  if (!json.starts_with(kStart) || json.substr(kStart.size()).starts_with("unknown")) return json;
  json.replace(kStart.size(), json.find('"', kStart.size()) - kStart.size(), "unknown");
  if (const std::size_t at = json.find(kNoAlarm); at != std::string::npos)
    json.replace(at, kNoAlarm.size(), R"(,"alarm":null)");
  // The text is the last member.
  if (const std::size_t at = json.rfind(kText); at != std::string::npos)
    json.replace(at + kText.size(), std::string::npos, R"(The last known state of the device has expired."})");
  return json;
}

void RetainedStates::add(const Event& event) {
  if (const auto* const frame = std::get_if<FrameEvent>(&event)) add_frame(*frame);
  if (const auto* const episode = std::get_if<Episode>(&event)) add_episode(*episode);
  if (const auto* const state = std::get_if<DeviceState>(&event)) add_state(*state);
}

void RetainedStates::stop(const Origin& now) {
  codes_[{kEveryChannel, std::nullopt}] = {{0, std::string{episode::kNotListening}}};
  for (auto& [place, device] : devices_) {
    // Abnormal states are kept, and their expiry time shows how old they are.
    if (device.state && device.state->code <= DeviceState::Code::kAnswering)
      add_state(after_listening(*device.state, now));
  }
}

void RetainedStates::add_frame(const FrameEvent& event) {
  if (!event.state_until || !event.origin) return;
  const Place place{event.origin->channel, event.message.device.address};
  Device& device = devices_[*changed_.insert(place).first];
  if (!event.message.device.tag.empty()) device.subject = subject_of(event.message);
  device.heard = event.origin;
  if (device.state) {
    device.state->origin = *event.origin;
    device.state->until = *event.state_until;
  }
  for (const Reading& reading : readings_of(event)) {
    if (device.readings.size() < kMaxReadings || device.readings.contains(reading.name))
      device.readings[reading.name] = {reading, *event.origin};
  }
}

void RetainedStates::add_episode(const Episode& episode) {
  if (episode.state == Episode::State::kMoment || episode.state == Episode::State::kOpen) return;
  Place place{episode.code == episode::kNotListening ? kEveryChannel : episode.origin.channel, std::nullopt};
  if (episode.device) place.second = episode.device->address;
  place = episode_places_.try_emplace(episode.id, place).first->second;
  codes_[place][episode.id] = episode.code;
  if (episode.end) {
    episode_places_.erase(episode.id);
    codes_[place].erase(episode.id);
  }
  if (place.second && devices_.contains(place)) changed_.insert(place);
  if (place.second) return;
  for (const auto& [each, device] : devices_) changed_.insert(each);
}

void RetainedStates::add_state(const DeviceState& state) {
  const Place place{state.origin.channel, state.device.address};
  changed_.insert(place);
  if (!state.same_as) {
    Device& device = devices_[place];
    device.state = state;
    if (device.subject.tag.empty()) device.subject = state.device;
    return;
  }
  const Place long_place{place.first, state.same_as};
  devices_.erase(place);
  for (const auto& [id, code] : codes_[place]) episode_places_[id] = long_place;
  codes_[long_place].merge(codes_[place]);
}

std::vector<RetainedStates::Message> RetainedStates::take_changes() {
  std::vector<Message> messages;
  for (const Place& place : std::exchange(changed_, {})) {
    Message message{place.first, place.second.value()};
    if (const auto device = devices_.find(place); device != devices_.end()) {
      const std::optional<DeviceState>& state = device->second.state;
      // A filter may leave a device's states out.
      if (!state) continue;
      message.json = json_of(place, device->second, *state);
      if (state->code == DeviceState::Code::kClear || state->code == DeviceState::Code::kAnswering)
        message.expiry = state->until;
    }
    messages.push_back(std::move(message));
  }
  return messages;
}

std::vector<std::string> RetainedStates::codes_of(const Place& place) const {
  std::vector<std::string> codes;
  for (const Place& each : {place, Place{place.first, std::nullopt}, Place{kEveryChannel, std::nullopt}}) {
    if (const auto found = codes_.find(each); found != codes_.end()) {
      for (const auto& [id, code] : found->second) codes.push_back(code);
    }
  }
  return codes;
}

std::string RetainedStates::json_of(const Place& place, const Device& device, const DeviceState& state) const {
  std::string line;
  JsonWriter json{line};
  json.object([&] {
    json.key("state").string(name_of(state.code));
    write_origin(json, state.origin);
    write_subject(json, device.subject);
    json.key("alarm").boolean(state.is_in_alarm);
    if (state.code != DeviceState::Code::kUnknown && state.until != Time::max()) {
      json.key("until").fixed(to_seconds(state.until), 4);
      if (const auto date = state.origin.moved_to(state.until).utc) json.key("until_utc").string(utc_text(*date));
    }
    json.key("episodes").strings(codes_of(place));
    if (device.heard && device.heard->utc) json.key("heard_utc").string(utc_text(*device.heard->utc));
    json.key("readings").object([&] {
      for (const auto& [name, latest] : device.readings) {
        json.key(name).object([&, &reading = latest.first, &origin = latest.second] {
          write_reading(json, reading);
          if (origin.utc) json.key("utc").string(utc_text(*origin.utc));
        });
      }
    });
    json.key("text").string(state.text);
  });
  return line;
}

}  // namespace hartwave
