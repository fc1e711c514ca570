#pragma once

#include <memory>
#include <optional>
#include <string>

#include "hartwave/analysis/audio.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "hartwave/analysis/event.hpp"
#include "io/pace.hpp"

namespace hartwave {

struct JournalOptions {
  std::string path;
  std::optional<double> max_age_s;
  std::optional<double> max_bytes;
  bool is_filtered = false;  ///< It is given only some of the frames.
};

/// Adds a run's events to a journal, and the audio around what went wrong. It writes from a thread of its own, four
/// times a second. Each call throws Failure.
class JournalWriter {
 public:
  JournalWriter(const JournalOptions& options, Pace pace, Callbacks callbacks);
  JournalWriter(const JournalWriter&) = delete;
  JournalWriter& operator=(const JournalWriter&) = delete;
  ~JournalWriter();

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
