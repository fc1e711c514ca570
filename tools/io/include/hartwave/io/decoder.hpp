#pragma once

#include <chrono>
#include <memory>

#include "hartwave/analysis/analyser.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/recordings/recording_options.hpp"

namespace hartwave {

struct DecoderOptions {
  RecordingOptions recording;
  AnalysisOptions analysis;
  stack::Catalog catalog;
  Callbacks callbacks;
  /// Set if a user watches a live input. A missing signal is then reported after a few seconds, not only at the end.
  bool is_watched = true;
};

/// The one path from an input to its events, for files and sound cards alike.
class Decoder {
 public:
  /// Called with each block of audio, before the events found in that block.
  using AudioTap = std::function<void(const AudioBlock&)>;

  /// A recording in any form or a packet capture, or "-" for standard input. Throws Failure.
  explicit Decoder(const std::string& path, const DecoderOptions& options = {});
  /// The source must outlive the decoder.
  explicit Decoder(AudioSource& source, const DecoderOptions& options = {});
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// Decodes the rest of the input. If the input fails, delivers the events up to that point and then throws Failure.
  void run(const EventSink& sink);
  /// Decodes a little more, and returns whether there is more input. If the input failed, failure() says why.
  bool step(const EventSink& sink, const AudioTap& tap = {});

  /// Nothing for a packet capture.
  [[nodiscard]] std::optional<AudioFormat> format() const;
  /// Whether the input arrives in real time, as from a pipe or a sound card.
  [[nodiscard]] bool is_live() const;
  /// Whether the events may be on more than one channel.
  [[nodiscard]] bool has_several_loops() const;
  /// The date of the events' time 0, as the time since 1970. It is 0 while that is not known.
  [[nodiscard]] std::chrono::microseconds start() const;
  /// All events before this have been given.
  [[nodiscard]] Origin now() const;

  // Once the input has ended.
  [[nodiscard]] const Ending& ending() const;
  [[nodiscard]] const std::optional<Failure>& failure() const;
  /// If no frame was `ok`, reports the assumptions made about the recording, and the options that override them.
  void tell_assumptions() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave
