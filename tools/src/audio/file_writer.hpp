#pragma once

#include <sndfile.h>

#include <memory>
#include <string>

#include "audio/audio.hpp"

namespace hartwave::tools {

/// Writes 16-bit audio: FLAC if the name ends in .flac, and otherwise WAV.
class FileWriter : public AudioSink {
 public:
  /// Creates a file, or writes to kStandardStream. Throws Failure.
  FileWriter(const std::string& path, AudioFormat format);

  void write(std::span<const float> samples) override;
  void finish() override;

 private:
  [[noreturn]] void fail(const std::string& cause) const;

  std::string name_;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_{nullptr, sf_close};
};

}  // namespace hartwave::tools
