#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "outputs/mqtt_publisher.hpp"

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

  [[nodiscard]] bool is_connected() const { return !connecting_ && news_->is_connected; }
  /// To be delivered at least once. `topic` is below the options' own. Returns the message's number.
  int publish(const std::string& topic, const std::string& payload, bool is_retained,
              std::optional<std::chrono::seconds> lifetime = {});
  /// Whether the broker drops a message at the end of its lifetime.
  [[nodiscard]] bool can_expire() const { return version_ == Version::k5; }
  /// Requests the retained messages under this topic. retained() returns them once all have arrived.
  void ask_retained(const std::string& topic);
  /// The payloads, by topics as publish() takes them.
  [[nodiscard]] const std::map<std::string, std::string>* retained() const {
    return news_->has_retained ? &news_->retained : nullptr;
  }
  /// Sends and receives for at most so long, and returns the numbers of the messages that the broker has taken.
  [[nodiscard]] std::vector<int> exchange(std::chrono::milliseconds longest);
  /// Whether it had been accepted, and was then cut off with no cause given.
  [[nodiscard]] bool was_cut_off() const { return is_connected() && news_->error.empty(); }
  /// Leaves without the last will.
  void disconnect();

 private:
  /// Not a std::future, for which g++ 12's ThreadSanitizer reports a race.
  struct Connecting {
    std::mutex mutex;
    std::condition_variable ended;
    std::optional<std::pair<int, int>> outcome;  ///< The result, and errno.
  };

  /// What the library's callbacks learn. A call that is still connecting may outlive the session.
  struct News {
    std::string topic;
    bool is_connected = false;
    bool has_refused_version = false;
    bool has_refused_message = false;
    std::string error;
    std::vector<int> taken;
    std::map<std::string, std::string> retained;
    bool has_retained = false;
  };

  void set_callbacks();
  void check(int result) const;

  Version version_;
  std::chrono::steady_clock::time_point deadline_;
  std::shared_ptr<News> news_;
  std::shared_ptr<mosquitto> client_;
  std::shared_ptr<Connecting> connecting_;  ///< Until the connection has been made.
};

}  // namespace hartwave
