#pragma once

#include <sndfile.h>

#include <cstdio>
#include <memory>
#include <string>

#include "audio/audio.hpp"

namespace hartwave::tools {

/// A recording in any form that libsndfile reads.
class FileReader : public AudioSource {
 public:
  /// Opens a file or kStandardStream. Throws Failure if it is not audio at a rate that the receiver takes.
  /// `pipe`, if there is one, is that path already opened.
  explicit FileReader(const std::string& path, std::FILE* pipe = nullptr);

  [[nodiscard]] AudioFormat format() const override { return {info_.samplerate, info_.channels}; }
  [[nodiscard]] bool is_live() const override { return info_.seekable == 0; }
  [[nodiscard]] AudioBlock read() override;

  /// Throws Failure unless the recording has this channel, counting from 1.
  void require_channel(int channel) const;

 private:
  std::size_t read_16_bit();

  std::string name_;
  SF_INFO info_{};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_;
  std::vector<short> words_;
  std::vector<float> samples_;
};

}  // namespace hartwave::tools
