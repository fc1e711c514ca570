#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <vector>

#include "servers/mqtt_publisher.hpp"

struct mosquitto;

namespace hartwave {

/// One connection to a broker, with a last will that says "offline". Its Failures give only the cause.
class MqttSession {
 public:
  enum class Version { k5, k311 };
  /// The broker may not speak MQTT 5.
  struct VersionRefused {};

  /// Throws Failure unless libmosquitto is there, and can do what the options ask.
  static void check_library(const MqttOptions& options);

  /// Begins to connect.
  MqttSession(const MqttOptions& options, Version version);
  MqttSession(const MqttSession&) = delete;
  MqttSession& operator=(const MqttSession&) = delete;

  [[nodiscard]] bool is_connected() const { return is_connected_; }
  /// To be delivered at least once. `topic` is below the options' own. Returns the message's number.
  int publish(const std::string& topic, const std::string& payload, bool is_retained,
              std::optional<std::chrono::seconds> lifetime = {});
  /// Whether the broker drops a message at the end of its lifetime.
  [[nodiscard]] bool can_expire() const { return version_ == Version::k5; }
  /// Asks what the broker has retained below this topic, which retained() has once it has told all.
  void ask_retained(const std::string& topic);
  /// The payloads, by topics as publish() takes them.
  [[nodiscard]] const std::map<std::string, std::string>* retained() const {
    return has_retained_ ? &retained_ : nullptr;
  }
  /// Sends and receives for at most so long, and returns the numbers of the messages that the broker has taken.
  [[nodiscard]] std::vector<int> exchange(std::chrono::milliseconds longest);
  /// Leaves without the last will.
  void disconnect();

 private:
  void check(int result) const;

  std::string topic_;
  Version version_;
  bool has_refused_version_ = false;
  std::chrono::steady_clock::time_point deadline_;
  bool is_connected_ = false;
  std::string error_;
  std::vector<int> taken_;
  std::map<std::string, std::string> retained_;
  bool has_retained_ = false;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
};

}  // namespace hartwave
