#include "mqtt/session.hpp"

#include <fmt/format.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>

#include <cerrno>
#include <cstring>
#include <thread>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/shared_library.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

constexpr int kAtLeastOnce = 1;
constexpr int kKeepAliveS = 15;
constexpr auto kConnectTime = 10s;
constexpr std::string_view kWill = "offline";

/// Loaded on demand: normal linking of libmosquitto and OpenSSL would slow the start of every command.
struct Libmosquitto {
  FindFunction library = load_library("libmosquitto", {"libmosquitto.so.1", "libmosquitto.1.dylib"});
  decltype(&mosquitto_lib_init) lib_init = HARTWAVE_FUNCTION(library, mosquitto_lib_init);
  decltype(&mosquitto_new) create = HARTWAVE_FUNCTION(library, mosquitto_new);
  decltype(&mosquitto_destroy) destroy = HARTWAVE_FUNCTION(library, mosquitto_destroy);
  decltype(&mosquitto_will_set) will_set = HARTWAVE_FUNCTION(library, mosquitto_will_set);
  decltype(&mosquitto_username_pw_set) username_pw_set = HARTWAVE_FUNCTION(library, mosquitto_username_pw_set);
  decltype(&mosquitto_tls_set) tls_set = HARTWAVE_FUNCTION(library, mosquitto_tls_set);
  decltype(&mosquitto_int_option) int_option = HARTWAVE_FUNCTION(library, mosquitto_int_option);
  decltype(&mosquitto_connect_callback_set) connect_callback_set =
      HARTWAVE_FUNCTION(library, mosquitto_connect_callback_set);
  decltype(&mosquitto_publish_v5_callback_set) publish_callback_set =
      HARTWAVE_FUNCTION(library, mosquitto_publish_v5_callback_set);
  decltype(&mosquitto_log_callback_set) log_callback_set = HARTWAVE_FUNCTION(library, mosquitto_log_callback_set);
  decltype(&mosquitto_message_callback_set) message_callback_set =
      HARTWAVE_FUNCTION(library, mosquitto_message_callback_set);
  decltype(&mosquitto_unsubscribe_callback_set) unsubscribe_callback_set =
      HARTWAVE_FUNCTION(library, mosquitto_unsubscribe_callback_set);
  decltype(&mosquitto_subscribe) subscribe = HARTWAVE_FUNCTION(library, mosquitto_subscribe);
  decltype(&mosquitto_unsubscribe) unsubscribe = HARTWAVE_FUNCTION(library, mosquitto_unsubscribe);
  decltype(&mosquitto_connect) connect = HARTWAVE_FUNCTION(library, mosquitto_connect);
  decltype(&mosquitto_loop) loop = HARTWAVE_FUNCTION(library, mosquitto_loop);
  decltype(&mosquitto_publish_v5) publish = HARTWAVE_FUNCTION(library, mosquitto_publish_v5);
  decltype(&mosquitto_property_add_int32) property_add_int32 = HARTWAVE_FUNCTION(library, mosquitto_property_add_int32);
  decltype(&mosquitto_property_free_all) property_free_all = HARTWAVE_FUNCTION(library, mosquitto_property_free_all);
  decltype(&mosquitto_reason_string) reason_string = HARTWAVE_FUNCTION(library, mosquitto_reason_string);
  decltype(&mosquitto_disconnect) disconnect = HARTWAVE_FUNCTION(library, mosquitto_disconnect);
  decltype(&mosquitto_strerror) strerror = HARTWAVE_FUNCTION(library, mosquitto_strerror);
  decltype(&mosquitto_connack_string) connack_string = HARTWAVE_FUNCTION(library, mosquitto_connack_string);
  int initialised = lib_init();
};

const Libmosquitto& api() {
  static const Libmosquitto loaded;
  return loaded;
}

/// A run after a crash takes over the old session. Otherwise the old last will could arrive after the new "online".
std::string client_id(const std::string& topic) {
  return fmt::format("hartwave{:014x}", std::uint64_t{std::hash<std::string>{}(topic)} % (std::uint64_t{1} << 56U));
}

}  // namespace

void MqttSession::check_library(const MqttOptions& options) {
  const std::unique_ptr<mosquitto, void (*)(mosquitto*)> client{api().create(nullptr, true, nullptr), api().destroy};
  if (options.uses_tls && api().int_option(client.get(), MOSQ_OPT_TLS_USE_OS_CERTS, 1) == MOSQ_ERR_NOT_SUPPORTED) {
    throw Failure(
        "this build has no TLS support, so mqtts:// is not available: publish to a nearby broker that forwards "
        "messages with TLS");
  }
}

MqttSession::MqttSession(const MqttOptions& options, Version version)
    : version_(version),
      deadline_(std::chrono::steady_clock::now() + kConnectTime),
      news_(std::make_shared<News>(News{.topic = options.topic + '/'})),
      client_(api().create(client_id(options.topic).c_str(), true, news_.get()),
              [kept_alive = news_](mosquitto* client) { api().destroy(client); }) {
  mosquitto* const client = client_.get();
  if (client == nullptr) throw Failure(std::strerror(errno));
  if (version == Version::k5) check(api().int_option(client, MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5));
  set_callbacks();
  check(api().will_set(client, (news_->topic + "status").c_str(), kWill.size(), kWill.data(), kAtLeastOnce, true));
  if (!options.user.empty())
    check(api().username_pw_set(client, options.user.c_str(), options.password ? options.password->c_str() : nullptr));
  if (options.uses_tls) {
    check(options.ca_path.empty() ? api().int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1)
                                  : api().tls_set(client, options.ca_path.c_str(), nullptr, nullptr, nullptr, nullptr));
  }
  // Only the blocking call tries all of a host's addresses. It may block for minutes, so it runs in its own thread.
  connecting_ = std::make_shared<Connecting>();
  std::thread{[client = client_, broker = options.broker, connecting = connecting_]() mutable {
    const int result = api().connect(client.get(), broker.host.c_str(), broker.port, kKeepAliveS);
    const int error = errno;
    client.reset();
    const std::scoped_lock lock{connecting->mutex};
    connecting->outcome = {result, error};
    connecting->ended.notify_one();
  }}.detach();
}

void MqttSession::set_callbacks() {
  api().connect_callback_set(client_.get(), [](mosquitto* /*client*/, void* self, int code) {
    News& news = *static_cast<News*>(self);
    news.is_connected = code == 0;
    news.has_refused_version = code == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION || code == CONNACK_REFUSED_PROTOCOL_VERSION;
    if (code != 0) news.error = code < MQTT_RC_UNSPECIFIED ? api().connack_string(code) : api().reason_string(code);
  });
  api().publish_callback_set(client_.get(), [](mosquitto* /*client*/, void* self, int number, int code,
                                               const mosquitto_property* /*properties*/) {
    News& news = *static_cast<News*>(self);
    if (code < MQTT_RC_UNSPECIFIED) return news.taken.push_back(number);
    news.has_refused_message = true;
    news.error = fmt::format("it refuses messages under the topic {} ({})", news.topic, api().reason_string(code));
  });
  // Only the log says what was wrong with a certificate.
  api().log_callback_set(client_.get(), [](mosquitto* /*client*/, void* self, int level, const char* text) {
    std::string& error = static_cast<News*>(self)->error;
    if (level == MOSQ_LOG_ERR && error.empty()) error = text;
  });
}

int MqttSession::publish(const std::string& topic, const std::string& payload, bool is_retained,
                         std::optional<std::chrono::seconds> lifetime) {
  mosquitto_property* properties = nullptr;
  if (lifetime) check(api().property_add_int32(&properties, MQTT_PROP_MESSAGE_EXPIRY_INTERVAL, lifetime->count()));
  int number = 0;
  const int result =
      api().publish(client_.get(), &number, (news_->topic + topic).c_str(), static_cast<int>(payload.size()),
                    payload.data(), kAtLeastOnce, is_retained, properties);
  api().property_free_all(&properties);
  check(result);
  return number;
}

// Nothing marks the last retained message, but the answer to the next request follows it.
void MqttSession::ask_retained(const std::string& topic) {
  mosquitto* const client = client_.get();
  api().message_callback_set(client, [](mosquitto* /*client*/, void* self, const mosquitto_message* message) {
    News& news = *static_cast<News*>(self);
    const std::string_view name = message->topic;
    if (!message->retain || message->payloadlen <= 0 || !name.starts_with(news.topic)) return;
    news.retained.emplace(
        name.substr(news.topic.size()),
        std::string_view{static_cast<const char*>(message->payload), static_cast<std::size_t>(message->payloadlen)});
  });
  api().unsubscribe_callback_set(
      client, [](mosquitto* /*client*/, void* self, int /*number*/) { static_cast<News*>(self)->has_retained = true; });
  const std::string filter = news_->topic + topic + "/#";
  check(api().subscribe(client, nullptr, filter.c_str(), 0));
  check(api().unsubscribe(client, nullptr, filter.c_str()));
}

std::vector<int> MqttSession::exchange(std::chrono::milliseconds longest) {
  const bool is_late = !is_connected() && std::chrono::steady_clock::now() > deadline_;
  if (is_late) throw Failure("it does not answer");
  if (const std::shared_ptr<Connecting> connecting = connecting_) {
    std::unique_lock lock{connecting->mutex};
    if (!connecting->ended.wait_for(lock, longest, [&] { return connecting->outcome.has_value(); })) return {};
    connecting_.reset();
    const auto [result, error] = *connecting->outcome;
    errno = error;
    check(result);
  }
  if (news_->has_refused_message) throw Failure(news_->error);
  const int result = api().loop(client_.get(), static_cast<int>(longest.count()), 1);
  // Some older brokers only hang up.
  const bool is_refused = news_->has_refused_version || result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_PROTOCOL;
  if (version_ == Version::k5 && !is_connected() && is_refused) throw VersionRefused{};
  // Messages acknowledged before the disconnect must not be sent again, so return them. The next call fails too.
  if (news_->taken.empty()) check(result);
  return std::exchange(news_->taken, {});
}

void MqttSession::disconnect() { api().disconnect(client_.get()); }

void MqttSession::check(int result) const {
  if (result == MOSQ_ERR_SUCCESS) return;
  std::string cause = news_->error;
  if (cause.empty()) cause = result == MOSQ_ERR_ERRNO ? std::strerror(errno) : api().strerror(result);
  if (result == MOSQ_ERR_EAI) cause = "there is no such host";
  if (cause.ends_with('.')) cause.pop_back();
  throw Failure(cause);
}

}  // namespace hartwave
