// Where to publish.
#include <algorithm>

#include "hartwave/analysis/failure.hpp"
#include "io/platform.hpp"
#include "outputs/mqtt_publisher.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

constexpr std::uint16_t kUsualPort = 1883;
constexpr std::uint16_t kUsualTlsPort = 8883;
constexpr std::size_t kLongestTopicBytes = 1000;

std::string as_topic_level(std::string_view name) {
  std::string level{name};
  std::ranges::replace_if(
      level, [](char letter) { return !is_alnum(letter) && letter != '.' && letter != '_'; }, '-');
  return level;
}

}  // namespace

MqttOptions parse_broker(std::string_view text) {
  MqttOptions options;
  const std::size_t scheme_end = text.find("://");
  const std::string scheme = scheme_end == std::string_view::npos ? "mqtt" : ascii_lower(text.substr(0, scheme_end));
  if (scheme != "mqtt" && scheme != "mqtts") throw Failure("expected mqtt:// or mqtts:// before the host, or neither");
  options.uses_tls = scheme == "mqtts";
  if (scheme_end != std::string_view::npos) text.remove_prefix(scheme_end + 3);

  if (const std::size_t at = text.substr(0, text.find('/')).rfind('@'); at != std::string_view::npos) {
    options.user = text.substr(0, at);
    text.remove_prefix(at + 1);
  }
  if (options.user.find(':') != std::string::npos) {
    throw Failure(
        "anyone on this computer can read a command line, so give the password with --mqtt-password-file, "
        "or in HARTWAVE_MQTT_PASSWORD");
  }
  const std::string_view place = text.substr(0, text.find('/'));
  options.broker = parse_endpoint(place, options.uses_tls ? kUsualTlsPort : kUsualPort);
  options.topic = text.substr(std::min(place.size() + 1, text.size()));
  while (options.topic.ends_with('/')) options.topic.pop_back();
  if (options.topic.find_first_of("+#") != std::string::npos || options.topic.starts_with('$') ||
      printable(options.topic) != options.topic || options.topic.size() > kLongestTopicBytes) {
    throw Failure("a topic is plain text of up to 1000 bytes, with no + or #, and no $ at its start");
  }
  return options;
}

std::string usual_topic(std::string_view source) {
  return "hartwave/" + as_topic_level(host_name()) + '/' + as_topic_level(source);
}

}  // namespace hartwave
