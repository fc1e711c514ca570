#pragma once

#include <memory>
#include <optional>
#include <string>

#include "formats/endpoint.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "outputs/output.hpp"
#include "outputs/pace.hpp"

namespace hartwave {

struct MqttOptions {
  Endpoint broker;
  bool uses_tls = false;
  std::string user;  ///< The user and the topic are empty if not given.
  std::string topic;
  std::string ca_path;  ///< With none, the system's certificates are trusted.
  std::optional<std::string> password;
};

/// Reads [mqtt[s]://][USER@]HOST[:PORT][/TOPIC]. Throws Failure.
[[nodiscard]] MqttOptions parse_broker(std::string_view text);
/// "hartwave/HOST/SOURCE", with only harmless signs in the two names.
[[nodiscard]] std::string usual_topic(std::string_view source);

/// Publishes the events and each device's state, from a thread of its own. While the broker is away they wait, and are
/// then sent in order. At the end, each good state becomes unknown. Throws Failure.
[[nodiscard]] std::unique_ptr<Output> open_mqtt(MqttOptions options, Pace pace, Callbacks callbacks);

}  // namespace hartwave
