#pragma once

#include <memory>

#include "analysis/dates.hpp"
#include "hartwave/analysis/audio.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "hartwave/recordings/recording_options.hpp"
#include "recordings/byte_source.hpp"

namespace hartwave {

/// A recording in any form, at a rate that the receiver takes.
class Recording : public AudioSource {
 public:
  /// When it began, if it says.
  [[nodiscard]] virtual std::optional<Stamp> start() const = 0;
  /// Throws Failure unless the recording has this channel, counting from 1.
  virtual void require_channel(int channel) const = 0;
  /// The same for each of these. None means all, of which there may be too many. From now on, format() gives a voltage
  /// only if it holds for all that were chosen.
  virtual void choose_channels(std::span<const int> channels) = 0;
  /// What the user has been told of its flaws, once it has been read to its end.
  [[nodiscard]] virtual const std::vector<std::string>& flaws() const = 0;
  /// Tells the user what had to be assumed in reading it, and which flags settle that. For when nothing was heard.
  virtual void tell_assumptions() = 0;
};

/// Tells the form by the content. Throws Failure, with the cause and what to do.
[[nodiscard]] std::unique_ptr<Recording> open_recording(std::unique_ptr<ByteSource> bytes,
                                                        const RecordingOptions& options, const Callbacks& callbacks,
                                                        const FindFunction& libzip);

}  // namespace hartwave
