#pragma once

#include <memory>
#include <string>

#include "audio/audio.hpp"
#include "inputs/recording_options.hpp"
#include "system/input.hpp"

namespace hartwave::tools {

/// A recording in any form, at a rate that the receiver takes. It shows its progress on a terminal.
class Recording : public AudioSource {
 public:
  /// Throws Failure unless the recording has this channel, counting from 1.
  virtual void require_channel(int channel) const = 0;
  /// The same for each of these. None means all, of which there may be too many. From now on, format() gives a voltage
  /// only if it holds for all that were chosen.
  virtual void choose_channels(std::span<const int> channels) = 0;
  /// Erases the progress line until the next read(). Call it before printing results.
  virtual void make_way() = 0;
  /// Erases it for good, for results that do not come in whole lines.
  virtual void hide_progress() = 0;
  /// Tells the user what had to be assumed in reading it, and which flags settle that. For when nothing was heard.
  virtual void tell_assumptions() = 0;
};

/// Tells the form by the content. `path` may be kStandardStream. Throws Failure, with the cause and what to do.
[[nodiscard]] std::unique_ptr<Recording> open_recording(const std::string& path, const RecordingOptions& options);
/// The same for an input that has only been peeked at.
[[nodiscard]] std::unique_ptr<Recording> open_recording(std::unique_ptr<Input> input, const RecordingOptions& options);

}  // namespace hartwave::tools
