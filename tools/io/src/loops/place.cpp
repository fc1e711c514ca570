#include "io/place.hpp"

#include <fmt/format.h>

#include "formats/hart_ip.hpp"
#include "formats/notation.hpp"
#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

constexpr std::string_view kUsualDevices = "observer-i@1,sd-1@2,sec-5000@3";

}  // namespace

DeviceName parse_device_name(std::string_view text) {
  const std::size_t at = text.rfind('@');
  DeviceName name{.profile = std::string{text.substr(0, at)}};
  if (name.profile.empty()) throw Failure(fmt::format("expected NAME[@ADDRESS], not \"{}\"", text));
  if (at != std::string_view::npos) name.polling_address = parse_polling_address(text.substr(at + 1));
  return name;
}

std::string HartIpPlace::risk() const {
  if (is_loopback(server.host)) return "";
  return fmt::format(
      "if {} is a new device that also has HART-IP version 2, a version 1 session switches its security off until a "
      "factory reset",
      server.host);
}

LoopPlace parse_loop(std::string_view text) {
  const std::string_view kind = text.substr(0, text.find(':'));
  const std::string rest{text.substr(std::min(text.size(), kind.size() + 1))};
  if (kind == "audio") return AudioPlace{rest};
  if (kind == "serial" && !rest.empty()) return SerialPlace{rest};
  if (kind == "hart-ip" && !rest.empty()) return HartIpPlace{parse_endpoint(rest, hart_ip::kUsualPort)};
  if (const auto paths = split(rest, ","); kind == "raw" && paths.size() == 2)
    return RawPlace{std::string{paths[0]}, std::string{paths[1]}};
  if (kind == "sim") {
    SimPlace place;
    for (const std::string_view name : split(rest.empty() ? kUsualDevices : rest, ",")) {
      place.devices.push_back(parse_device_name(name));
    }
    return place;
  }
  throw Failure(
      fmt::format("expected audio[:NAME], audio:IN,OUT, raw:IN,OUT, serial:DEVICE, hart-ip:HOST[:PORT] or "
                  "sim[:NAME[@ADDRESS],…], not \"{}\"",
                  text));
}

}  // namespace hartwave
