#include "mqtt/session.hpp"

#include <fmt/format.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>

#include <cerrno>
#include <cstring>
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

/// Linked in the usual way, it and OpenSSL would slow the start of every command.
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
  decltype(&mosquitto_publish_callback_set) publish_callback_set =
      HARTWAVE_FUNCTION(library, mosquitto_publish_callback_set);
  decltype(&mosquitto_log_callback_set) log_callback_set = HARTWAVE_FUNCTION(library, mosquitto_log_callback_set);
  decltype(&mosquitto_message_callback_set) message_callback_set =
      HARTWAVE_FUNCTION(library, mosquitto_message_callback_set);
  decltype(&mosquitto_unsubscribe_callback_set) unsubscribe_callback_set =
      HARTWAVE_FUNCTION(library, mosquitto_unsubscribe_callback_set);
  decltype(&mosquitto_subscribe) subscribe = HARTWAVE_FUNCTION(library, mosquitto_subscribe);
  decltype(&mosquitto_unsubscribe) unsubscribe = HARTWAVE_FUNCTION(library, mosquitto_unsubscribe);
  decltype(&mosquitto_connect_async) connect_async = HARTWAVE_FUNCTION(library, mosquitto_connect_async);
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

/// A run that follows a crash takes over the dead one's session, whose will could otherwise come after its "online".
std::string client_id(const std::string& topic) {
  return fmt::format("hartwave{:014x}", std::uint64_t{std::hash<std::string>{}(topic)} % (std::uint64_t{1} << 56U));
}

}  // namespace

void MqttSession::check_library(const MqttOptions& options) {
  const std::unique_ptr<mosquitto, void (*)(mosquitto*)> client{api().create(nullptr, true, nullptr), api().destroy};
  if (options.uses_tls && api().int_option(client.get(), MOSQ_OPT_TLS_USE_OS_CERTS, 1) == MOSQ_ERR_NOT_SUPPORTED) {
    throw Failure("this build has no TLS, and so no mqtts://: publish to a broker nearby that passes it on with TLS");
  }
}

MqttSession::MqttSession(const MqttOptions& options, Version version)
    : topic_(options.topic + '/'),
      version_(version),
      deadline_(std::chrono::steady_clock::now() + kConnectTime),
      client_(api().create(client_id(options.topic).c_str(), true, this), api().destroy) {
  mosquitto* const client = client_.get();
  if (client == nullptr) throw Failure(std::strerror(errno));
  if (version == Version::k5) check(api().int_option(client, MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5));
  api().connect_callback_set(client, [](mosquitto* /*client*/, void* self, int code) {
    auto& session = *static_cast<MqttSession*>(self);
    session.is_connected_ = code == 0;
    session.has_refused_version_ =
        code == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION || code == CONNACK_REFUSED_PROTOCOL_VERSION;
    if (code != 0) session.error_ = code < MQTT_RC_UNSPECIFIED ? api().connack_string(code) : api().reason_string(code);
  });
  api().publish_callback_set(client, [](mosquitto* /*client*/, void* self, int number) {
    static_cast<MqttSession*>(self)->taken_.push_back(number);
  });
  // Only the log says what was wrong with a certificate.
  api().log_callback_set(client, [](mosquitto* /*client*/, void* self, int level, const char* text) {
    std::string& error = static_cast<MqttSession*>(self)->error_;
    if (level == MOSQ_LOG_ERR && error.empty()) error = text;
  });
  check(api().will_set(client, (topic_ + "status").c_str(), kWill.size(), kWill.data(), kAtLeastOnce, true));
  if (!options.user.empty())
    check(api().username_pw_set(client, options.user.c_str(), options.password ? options.password->c_str() : nullptr));
  if (options.uses_tls) {
    check(options.ca_path.empty() ? api().int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1)
                                  : api().tls_set(client, options.ca_path.c_str(), nullptr, nullptr, nullptr, nullptr));
  }
  check(api().connect_async(client, options.broker.host.c_str(), options.broker.port, kKeepAliveS));
}

int MqttSession::publish(const std::string& topic, const std::string& payload, bool is_retained,
                         std::optional<std::chrono::seconds> lifetime) {
  mosquitto_property* properties = nullptr;
  if (lifetime) check(api().property_add_int32(&properties, MQTT_PROP_MESSAGE_EXPIRY_INTERVAL, lifetime->count()));
  int number = 0;
  const int result = api().publish(client_.get(), &number, (topic_ + topic).c_str(), static_cast<int>(payload.size()),
                                   payload.data(), kAtLeastOnce, is_retained, properties);
  api().property_free_all(&properties);
  check(result);
  return number;
}

// Nothing marks the last retained message, but the answer to the next request follows it.
void MqttSession::ask_retained(const std::string& topic) {
  mosquitto* const client = client_.get();
  api().message_callback_set(client, [](mosquitto* /*client*/, void* self, const mosquitto_message* message) {
    auto& session = *static_cast<MqttSession*>(self);
    const std::string_view name = message->topic;
    if (!message->retain || message->payloadlen <= 0 || !name.starts_with(session.topic_)) return;
    session.retained_.emplace(
        name.substr(session.topic_.size()),
        std::string_view{static_cast<const char*>(message->payload), static_cast<std::size_t>(message->payloadlen)});
  });
  api().unsubscribe_callback_set(client, [](mosquitto* /*client*/, void* self, int /*number*/) {
    static_cast<MqttSession*>(self)->has_retained_ = true;
  });
  const std::string filter = topic_ + topic + "/#";
  check(api().subscribe(client, nullptr, filter.c_str(), 0));
  check(api().unsubscribe(client, nullptr, filter.c_str()));
}

std::vector<int> MqttSession::exchange(std::chrono::milliseconds longest) {
  const int result = api().loop(client_.get(), static_cast<int>(longest.count()), 1);
  // Some older brokers only hang up.
  const bool is_refused = has_refused_version_ || result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_PROTOCOL;
  if (version_ == Version::k5 && !is_connected_ && is_refused) throw VersionRefused{};
  // What the broker took before it went is not to be sent again. The next call fails too.
  if (taken_.empty()) check(result);
  if (!is_connected_ && std::chrono::steady_clock::now() > deadline_) throw Failure("it does not answer");
  return std::exchange(taken_, {});
}

void MqttSession::disconnect() { api().disconnect(client_.get()); }

void MqttSession::check(int result) const {
  if (result == MOSQ_ERR_SUCCESS) return;
  std::string cause = error_;
  if (cause.empty()) cause = result == MOSQ_ERR_ERRNO ? std::strerror(errno) : api().strerror(result);
  if (result == MOSQ_ERR_EAI) cause = "there is no such host";
  if (cause.ends_with('.')) cause.pop_back();
  throw Failure(cause);
}

}  // namespace hartwave
