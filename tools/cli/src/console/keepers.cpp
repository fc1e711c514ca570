#include "console/keepers.hpp"

#include <cstdlib>

#include "analysis/frame_filter.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "io/text_file.hpp"
#include "servers/host_check.hpp"

namespace hartwave {
namespace {

/// The empty tables take a third of this.
constexpr double kSmallestJournalBytes = 250'000;

MqttOptions completed(MqttOptions mqtt, const KeepOptions& options, std::string_view source) {
  if (mqtt.topic.empty()) mqtt.topic = usual_topic(source);
  if (!options.mqtt_ca_path.empty()) {
    if (!mqtt.uses_tls) throw Failure("--mqtt-ca is for TLS, so write mqtts:// before the host");
    static_cast<void>(read_text_file(options.mqtt_ca_path));
    mqtt.ca_path = options.mqtt_ca_path;
  }
  if (!options.mqtt_password_path.empty()) {
    if (mqtt.user.empty()) throw Failure("--mqtt-password-file needs a user: write USER@ before the host");
    const std::string text = read_text_file(options.mqtt_password_path);
    mqtt.password = text.substr(0, text.find('\n'));
  } else if (const char* const password = std::getenv("HARTWAVE_MQTT_PASSWORD");
             password != nullptr && !mqtt.user.empty()) {
    mqtt.password = password;
  }
  if (mqtt.password && !mqtt.uses_tls && !is_loopback(mqtt.broker.host)) {
    tell_user("warning: without mqtts://, the broker's password crosses the network in the clear");
  }
  return mqtt;
}

}  // namespace

std::vector<Flag*> declare_keeping(Flags& flags, KeepOptions& options) {
  flags.heading("Keep and publish the events");
  Flag& journal = flags.parsed("--journal", "FILE", "Also keep them in this SQLite file, adding to what it holds",
                               [&](const std::string& path) {
                                 if (path.empty() || path == kStandardStream)
                                   throw Failure("expected the name of a file");
                                 options.journal.path = path;
                                 options.memory = std::make_shared<Memory>();
                               });
  flags
      .seconds("--journal-max-age", "Drop audio and frames that are older than this, as 30d", options.journal.max_age_s,
               1.0, kLongestDurationS)
      .needs(journal);
  flags
      .parsed("--journal-max-size", "SIZE", "Past this, as 2G, drop the oldest audio, then frames, and episodes last",
              [&](const std::string& size) { options.journal.max_bytes = parse_size(size, kSmallestJournalBytes); })
      .needs(journal);
  flags
      .repeated("--journal-forget", "DEVICE", "This address or tag has been removed, so do not miss it",
                [&](const std::string& name) { options.journal.forgotten_devices.push_back(name); })
      .needs(journal);
  Flag& mqtt =
      flags.parsed("--mqtt", "[mqtts://][USER@]HOST[:PORT][/TOPIC]", "Also publish them, and each device's state",
                   [&](const std::string& value) { options.mqtt = parse_broker(value); });
  flags
      .text("--mqtt-password-file", "FILE", "Its first line is the password (default: $HARTWAVE_MQTT_PASSWORD)",
            options.mqtt_password_path)
      .needs(mqtt);
  flags.text("--mqtt-ca", "FILE", "The certificates to trust for TLS (default: the system's)", options.mqtt_ca_path)
      .needs(mqtt);
  return {&journal, &mqtt};
}

Keepers::Keepers(const KeepOptions& options, Pace pace, std::string_view source, const FrameFilter& filter) {
  const auto mqtt = options.mqtt ? std::optional{completed(*options.mqtt, options, source)} : std::nullopt;
  if (JournalOptions journal = options.journal; !journal.path.empty()) {
    refuse_to_overwrite_inputs(journal.path);
    if (is_same_file(journal.path, kStandardStream))
      throw Failure("standard output carries the events, so --journal needs a file of its own");
    journal.is_filtered = chooses_some(filter);
    journal_.emplace(journal, pace, console_callbacks());
    if (journal_->has_recording()) {
      tell_user(fmt::format("journal {} already has this recording, so nothing is added", journal.path));
      journal_.reset();
    } else {
      *options.memory = journal_->memory();
    }
  }
  if (mqtt) mqtt_.emplace(*mqtt, pace, console_callbacks());
}

void Keepers::expect_audio(AudioFormat format, const AnalysisOptions& analysis) {
  if (analysis.full_scale_v) format.full_scale_v = analysis.full_scale_v;
  if (journal_) journal_->expect_audio(format, analysis.channels);
}

void Keepers::hear(const AudioBlock& block) {
  if (journal_) journal_->hear(block);
}

void Keepers::add(const Event& event) {
  if (journal_) journal_->add(event);
  if (mqtt_) mqtt_->add(event);
}

void Keepers::advance(const Origin& now) {
  if (journal_) journal_->advance(now);
  if (mqtt_) mqtt_->advance(now);
}

void Keepers::finish(const Ending& ending) {
  advance(ending.end);
  if (journal_) journal_->finish();
  if (mqtt_) mqtt_->finish();
}

}  // namespace hartwave
