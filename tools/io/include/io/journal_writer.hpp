#pragma once

#include <memory>
#include <optional>
#include <string>

#include "analysis/memory.hpp"
#include "hartwave/analysis/audio.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "hartwave/analysis/event.hpp"
#include "io/pace.hpp"

namespace hartwave {

struct JournalOptions {
  std::string path;
  std::optional<double> max_age_s;
  std::optional<double> max_bytes;
  bool is_filtered = false;                    ///< It is given only some of the frames.
  std::vector<std::string> forgotten_devices;  ///< They have been removed, and are no longer to be missed.
  std::string fingerprint;                     ///< Of a recording, by which it is not added twice. Empty for none.
};

/// What is the same each time that this file is decoded with this start and these channels. Throws Failure.
[[nodiscard]] std::string fingerprint_of(const std::string& path, std::optional<Date> start,
                                         const std::vector<int>& channels);

/// Adds a run's events to a journal, and the audio around what went wrong. It writes from a thread of its own, four
/// times a second. Each call throws Failure.
class JournalWriter {
 public:
  JournalWriter(const JournalOptions& options, Pace pace, Callbacks callbacks);
  JournalWriter(const JournalWriter&) = delete;
  JournalWriter& operator=(const JournalWriter&) = delete;
  ~JournalWriter();

  /// Whether the journal holds the recording already. Then nothing is to be added.
  [[nodiscard]] bool has_recording() const;
  /// What the earlier runs have left. Its `keep` may be called for as long as the writer lives.
  [[nodiscard]] Memory memory();

  /// Comes before any audio. No channel means all.
  void expect_audio(const AudioFormat& format, const std::vector<int>& channels);
  /// Audio comes before the events in it.
  void hear(const AudioBlock& block);
  void add(const Event& event);
  /// hartwave has listened until now. It is also when the user is told of an error.
  void advance(const Origin& now);
  /// Waits until all is written. Throws Failure if anything was lost.
  void finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave
