#pragma once

#include "flags/flags.hpp"
#include "hartwave/analysis/analyser.hpp"
#include "io/journal_writer.hpp"
#include "servers/mqtt_publisher.hpp"

namespace hartwave {

struct KeepOptions {
  JournalOptions journal;          ///< Its path is empty for none.
  std::shared_ptr<Memory> memory;  ///< For the analysis. It is null without a journal, and Keepers fills it in.
  std::optional<MqttOptions> mqtt;
  std::string mqtt_password_path;
  std::string mqtt_ca_path;
};

/// Begins a heading. Returns --journal and --mqtt.
std::vector<Flag*> declare_keeping(Flags& flags, KeepOptions& options);

/// The outputs that outlast a command: the journal and the MQTT broker, where they were asked for. Each call throws
/// Failure.
class Keepers {
 public:
  /// `source` names the input, for the usual topic.
  Keepers(const KeepOptions& options, Pace pace, std::string_view source, const FrameFilter& filter = {});

  void expect_audio(AudioFormat format, const AnalysisOptions& analysis);
  void hear(const AudioBlock& block);
  void add(const Event& event);
  /// To be called at least once a second, events or none.
  void advance(const Origin& now);
  void finish(const Ending& ending);

 private:
  std::optional<JournalWriter> journal_;
  std::optional<MqttPublisher> mqtt_;
};

}  // namespace hartwave
