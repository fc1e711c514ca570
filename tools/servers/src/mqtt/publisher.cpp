#include <fmt/format.h>

#include <condition_variable>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "analysis/words.hpp"
#include "formats/retained_states.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/formats/json.hpp"
#include "mqtt/backlog.hpp"
#include "mqtt/session.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto kPollInterval = 20ms;
constexpr auto kRetryInterval = 1s;
constexpr auto kShortSession = 5s;
/// At the end, a broker that takes nothing for so long is given up.
constexpr auto kLastWait = 3s;
/// libmosquitto would hold back any more.
constexpr std::size_t kMaxInFlight = 20;
/// An input that can wait does so while this many do.
constexpr std::size_t kMaxEagerEvents = 1000;

/// A device's message, and when a `clear` or an `answering` in it runs out.
struct Retained {
  std::string json;
  std::optional<Clock::time_point> expiry{};
};

}  // namespace

class MqttPublisher::State {
 public:
  State(MqttOptions options, Pace pace, Callbacks callbacks)
      : options_(std::move(options)),
        pace_(pace),
        callbacks_(std::move(callbacks)),
        thread_([this] { publish_until_closed(); }) {}
  ~State() { close(); }

  void add(const Event& event) {
    std::string json = to_json(event);
    std::unique_lock lock{mutex_};
    if (pace_ != Pace::kLive) changed_.wait(lock, [&] { return error_ || backlog_.size() < kMaxEagerEvents; });
    backlog_.add(std::move(json), std::holds_alternative<FrameEvent>(event));
    devices_.add(event);
  }

  void advance(const Origin& now) {
    std::unique_lock lock{mutex_};
    now_ = now;
    take_states();
    const std::optional<std::string> error = error_;
    lock.unlock();
    if (error && pace_ == Pace::kFile) throw Failure(cannot_publish(*error));
    if (error.has_value() == std::exchange(has_told_error_, error.has_value())) return;
    callbacks_.tell(error ? cannot_publish(*error) + ". The events wait for it"
                          : fmt::format("the MQTT broker at {} is back", options_.broker.text()));
  }

  void finish() {
    close();
    const std::int64_t lost = backlog_.dropped() + static_cast<std::int64_t>(backlog_.size() + unconfirmed_.size());
    const std::string events = counted(lost, "event", "events");
    if (error_) throw Failure(fmt::format("{}, so it lacks {}", cannot_publish(*error_), events));
    if (lost > 0)
      throw Failure(
          fmt::format("the MQTT broker at {} was away for so long that it lacks {}", options_.broker.text(), events));
  }

 private:
  [[nodiscard]] std::string cannot_publish(const std::string& cause) const {
    return fmt::format("cannot publish to the MQTT broker at {}: {}", options_.broker.text(), cause);
  }

  // Between two steps of the input, so that no message shows a new reading beside the state before it.
  void take_states() {
    for (RetainedStates::Message& message : devices_.take_changes()) {
      // A tag may hold anything, so a topic has only the address.
      const std::string topic = fmt::format("devices/{}/{}", message.channel, address_text(message.address));
      Retained& state = states_[topic] = {std::move(message.json)};
      if (message.expiry)
        state.expiry = Clock::now() + std::chrono::floor<Clock::duration>(*message.expiry - now_.time);
      changed_topics_.insert(topic);
    }
  }

  /// Returns the message's number.
  int publish_state(MqttSession& session, const std::string& topic, const Retained& state) {
    const auto left = std::chrono::floor<std::chrono::seconds>(state.expiry.value_or(Clock::now()) - Clock::now());
    if (!state.expiry || left < 1s) {
      unretained_topics_.erase(topic);
      return session.publish(topic, state.expiry ? as_unknown_state(state.json) : state.json, true);
    }
    if (session.can_expire()) return session.publish(topic, state.json, true, left);
    // This broker would keep it for ever, so it keeps none.
    if (unretained_topics_.insert(topic).second) session.publish(topic, "", true);
    return session.publish(topic, state.json, false);
  }

  void close() {
    if (!thread_.joinable()) return;
    {
      const std::lock_guard lock{mutex_};
      devices_.stop(now_);
      take_states();
      closed_at_ = Clock::now();
      changed_.notify_all();
    }
    thread_.join();
  }

  void publish_until_closed() {
    for (bool is_last = false; !is_last;) {
      std::unique_lock lock{mutex_};
      is_last = closed_at_.has_value();
      lock.unlock();
      try {
        return open_session();
      } catch (const MqttSession::VersionRefused&) {
        version_ = MqttSession::Version::k311;
        is_last = false;
      } catch (const Failure& failure) {
        version_ = MqttSession::Version::k5;
        lock.lock();
        error_ = failure.what();
        changed_.notify_all();
        changed_.wait_for(lock, kRetryInterval, [&] { return closed_at_.has_value(); });
      }
    }
  }

  // A broker ends a session when another client of the same name comes, and most do not say why.
  void open_session() {
    MqttSession session{options_, version_};
    const Clock::time_point start = Clock::now();
    try {
      hold_session(session);
    } catch (const Failure& failure) {
      short_sessions_ = session.was_cut_off() && Clock::now() - start < kShortSession ? short_sessions_ + 1 : 0;
      if (short_sessions_ < 2) throw;
      throw Failure(
          fmt::format("it ends each session at once. Another hartwave may have the topic {}, as a computer of the same "
                      "name does: give each its own",
                      options_.topic));
    }
  }

  /// Returns once all is sent and the publisher is closed.
  void hold_session(MqttSession& session) {
    unretained_topics_.clear();
    Clock::time_point last_progress = Clock::now();
    std::set<int> in_flight;
    std::set<int> first_messages;  // The broker is back only once it has taken these.
    const auto exchange = [&] {
      for (const int number : session.exchange(kPollInterval)) {
        in_flight.erase(number);
        if (first_messages.erase(number) > 0 && first_messages.empty()) {
          const std::lock_guard lock{mutex_};
          error_.reset();
        }
        std::erase_if(unconfirmed_, [&](const auto& event) { return event.first == number; });
        last_progress = Clock::now();
      }
      const std::lock_guard lock{mutex_};
      if (closed_at_ && Clock::now() > std::max(*closed_at_, last_progress) + kLastWait)
        throw Failure("it does not answer");
    };
    while (!session.is_connected()) exchange();
    session.ask_retained("devices");
    while (session.retained() == nullptr) exchange();

    std::unique_lock lock{mutex_};
    // A run that was killed has left its last states, and their devices may never be heard again.
    for (const auto& [topic, state] : *session.retained())
      states_.try_emplace(topic, Retained{as_unknown_state(state)});
    // A broker that was restarted may have forgotten what it retained.
    for (const auto& [topic, state] : states_) changed_topics_.insert(topic);
    lock.unlock();
    for (auto& [number, json] : unconfirmed_) in_flight.insert(number = session.publish("events", json, false));
    for (bool is_online = false;; exchange()) {
      const bool is_done = send_more(session, in_flight);
      // Until the states are up to date, those that the broker has retained are not to be believed.
      if (!std::exchange(is_online, true)) {
        in_flight.insert(session.publish("status", "online", true));
        first_messages = in_flight;
      }
      if (is_done && in_flight.empty()) break;
    }
    in_flight.insert(session.publish("status", "offline", true));
    while (!in_flight.empty()) exchange();
    session.disconnect();
  }

  /// Returns whether there will be no more.
  bool send_more(MqttSession& session, std::set<int>& in_flight) {
    std::vector<std::pair<std::string, Retained>> states;
    const std::size_t first_new = unconfirmed_.size();
    std::unique_lock lock{mutex_};
    if (in_flight.size() >= kMaxInFlight) return false;
    for (const std::string& topic : std::exchange(changed_topics_, {})) states.emplace_back(topic, states_.at(topic));
    if (const std::int64_t dropped = backlog_.dropped() - std::exchange(told_dropped_, backlog_.dropped())) {
      const std::string text = fmt::format("The broker was away for so long that {} were dropped here.",
                                           counted(dropped, "event", "events"));
      unconfirmed_.emplace_back(0, to_json(Finding{now_, "dropout", text}));
    }
    while (unconfirmed_.size() < kMaxInFlight && backlog_.size() > 0) unconfirmed_.emplace_back(0, backlog_.take());
    const bool is_done = closed_at_ && backlog_.size() == 0;
    changed_.notify_all();
    lock.unlock();

    for (const auto& [topic, state] : states) in_flight.insert(publish_state(session, topic, state));
    for (auto& [number, json] : std::span{unconfirmed_}.subspan(first_new))
      in_flight.insert(number = session.publish("events", json, false));
    return is_done;
  }

  const MqttOptions options_;

  // The caller's own.
  Pace pace_;
  Callbacks callbacks_;
  bool has_told_error_ = false;

  // The thread's own.
  std::vector<std::pair<int, std::string>> unconfirmed_;  ///< Events that were sent, by their messages' numbers.
  std::int64_t told_dropped_ = 0;
  int short_sessions_ = 0;
  MqttSession::Version version_ = MqttSession::Version::k5;
  std::set<std::string> unretained_topics_;

  std::mutex mutex_;
  std::condition_variable changed_;
  Backlog backlog_;
  std::map<std::string, Retained> states_;  ///< By topic.
  std::set<std::string> changed_topics_;
  RetainedStates devices_;
  Origin now_;
  std::optional<std::string> error_;
  std::optional<Clock::time_point> closed_at_;
  std::thread thread_;
};

MqttPublisher::MqttPublisher(MqttOptions options, Pace pace, Callbacks callbacks) {
  MqttSession::check_library(options);
  state_ = std::make_unique<State>(std::move(options), pace, std::move(callbacks));
}

MqttPublisher::~MqttPublisher() = default;

void MqttPublisher::add(const Event& event) { state_->add(event); }
void MqttPublisher::advance(const Origin& now) { state_->advance(now); }
void MqttPublisher::finish() { state_->finish(); }

}  // namespace hartwave
