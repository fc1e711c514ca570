#pragma once

#include <memory>
#include <optional>
#include <string>

#include "formats/endpoint.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "hartwave/analysis/event.hpp"
#include "io/pace.hpp"

namespace hartwave {

struct MqttOptions {
  Endpoint broker;
  bool uses_tls = false;
  std::string user;  ///< Each of these is empty for none.
  std::string topic;
  std::string ca_path;  ///< With none, the system's certificates are trusted.
  std::optional<std::string> password;
};

/// Reads [mqtt[s]://][USER@]HOST[:PORT][/TOPIC]. Throws Failure.
[[nodiscard]] MqttOptions parse_broker(std::string_view text);
/// "hartwave/HOST/SOURCE", with only harmless signs in the two names.
[[nodiscard]] std::string usual_topic(std::string_view source);

/// Publishes the events and each device's state, from a thread of its own. While the broker is away they wait, and are
/// then sent in order. Each call throws Failure.
class MqttPublisher {
 public:
  MqttPublisher(MqttOptions options, Pace pace, Callbacks callbacks);
  MqttPublisher(const MqttPublisher&) = delete;
  MqttPublisher& operator=(const MqttPublisher&) = delete;
  ~MqttPublisher();

  void add(const Event& event);
  /// It is also when the user is told that the broker has gone or come.
  void advance(const Origin& now);
  /// Marks every device's state as unknown, and waits for the broker. Throws Failure if it lacks any event.
  void finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave
