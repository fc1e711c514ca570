#include "formats/device_states.hpp"

#include <algorithm>

#include "analysis/dates.hpp"
#include "analysis/episode_codes.hpp"
#include "analysis/readings.hpp"
#include "render/json_parts.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kMaxDevices = 1024;
constexpr std::size_t kMaxReadings = 64;

}  // namespace

std::string as_unknown_state(std::string json) {
  constexpr std::string_view kStart = R"({"state":")";
  constexpr std::string_view kNoAlarm = R"(,"alarm":false)";
  if (!json.starts_with(kStart)) return json;
  json.replace(kStart.size(), json.find('"', kStart.size()) - kStart.size(), "unknown");
  if (const std::size_t at = json.find(kNoAlarm); at != std::string::npos)
    json.replace(at, kNoAlarm.size(), R"(,"alarm":null)");
  return json;
}

void DeviceStates::add(const Event& event) {
  if (const auto* const frame = std::get_if<FrameEvent>(&event)) add_frame(*frame);
  if (const auto* const episode = std::get_if<Episode>(&event)) add_episode(*episode);
}

void DeviceStates::stop(const Origin& now) {
  has_stopped_ = true;
  for (const auto& [key, device] : devices_) give({now.time, key.first, now.utc}, device);
}

DeviceStates::Device* DeviceStates::device_of(int channel, const Subject& subject) {
  const std::pair key{channel, subject.address};
  if (devices_.size() >= kMaxDevices && !devices_.contains(key)) return nullptr;
  Device& device = devices_[key];
  device.subject = subject;
  return &device;
}

void DeviceStates::add_frame(const FrameEvent& event) {
  if (!is_trusted_answer(event) || !event.origin) return;
  const Subject subject = subject_of(event.message);
  // What was said under its polling address must not stay behind as if it were true.
  if (subject.polling_address && subject.address.is_long) {
    auto old = devices_.extract({event.origin->channel, link::Address::polling(*subject.polling_address)});
    if (!old.empty()) sink_(event.origin->channel, old.key().second, "");
  }
  Device* const device = device_of(event.origin->channel, subject);
  if (device == nullptr) return;
  device->heard = event.origin;
  device->is_alarm_known = event.is_alarm_known;
  for (const Reading& reading : readings_of(event)) {
    if (device->readings.size() < kMaxReadings || device->readings.contains(reading.name)) {
      device->readings[reading.name] = {reading, *event.origin};
    }
  }
  give(*event.origin, *device);
}

void DeviceStates::add_episode(const Episode& episode) {
  if (episode.state == Episode::State::kMoment || episode.state == Episode::State::kOpen) return;
  if (episode.end) {
    open_.erase(episode.id);
  } else {
    open_.emplace(episode.id, episode);
  }
  const Origin& now = episode.origin;
  if (episode.device) {
    const bool is_gone = episode.end && !devices_.contains({now.channel, episode.device->address});
    if (const Device* const device = is_gone ? nullptr : device_of(now.channel, *episode.device)) give(now, *device);
    return;
  }
  for (const auto& [key, device] : devices_) give({now.time, key.first, now.utc}, device);
}

std::vector<std::string> DeviceStates::codes_of(int channel, const Device& device) const {
  std::vector<std::string> codes;
  for (const auto& [id, episode] : open_) {
    const bool is_its_own =
        episode.origin.channel == channel && (!episode.device || episode.device->address == device.subject.address);
    if (is_its_own || episode.code == episode::kNotListening) codes.push_back(episode.code);
  }
  if (has_stopped_) codes.emplace_back(episode::kNotListening);
  return codes;
}

void DeviceStates::give(const Origin& now, const Device& device) const {
  using namespace episode;
  const std::vector<std::string> codes = codes_of(now.channel, device);
  const auto has = [&](std::string_view code) { return std::ranges::count(codes, code) > 0; };
  const bool is_unknown =
      !device.heard || has(kNoReply) || has(kDeviceSilent) || has(kLoopSilent) || has(kNotListening);
  const bool is_checked =
      !is_unknown && !has(kMoreStatus) && !has(kDeviceFault) && !has(kInhibited) && device.is_alarm_known;
  std::string_view state = is_checked ? "clear" : "answering";
  for (const std::string_view code : {kMoreStatus, kOutOfRange, kInhibited, kDeviceFault, kAlarm}) {
    if (has(code)) state = code;
  }

  std::string line;
  JsonWriter json{line};
  json.object([&] {
    json.key("state").string(is_unknown ? "unknown" : state);
    write_origin(json, now);
    write_subject(json, device.subject);
    json.key("alarm").boolean(has(kAlarm) || is_checked ? std::optional{has(kAlarm)} : std::nullopt);
    json.key("episodes").strings(codes);
    if (device.heard && device.heard->utc) json.key("heard_utc").string(utc_text(*device.heard->utc));
    json.key("readings").object([&] {
      for (const auto& [name, latest] : device.readings) {
        json.key(name).object([&, &reading = latest.first, &origin = latest.second] {
          write_reading(json, reading);
          if (origin.utc) json.key("utc").string(utc_text(*origin.utc));
        });
      }
    });
  });
  sink_(now.channel, device.subject.address, std::move(line));
}

}  // namespace hartwave
