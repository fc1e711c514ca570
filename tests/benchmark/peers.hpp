#pragma once

#include <string>

#include "support/trial.hpp"

// Running whole programs, and the other receivers, on a recording.

namespace hartwave::test {

/// A 16-bit WAV file that lasts as long as this object.
class WavFile {
 public:
  /// The samples are scaled to fit, and written `repeats` times over.
  WavFile(std::span<const float> samples, double sample_rate_hz, int repeats = 1);
  WavFile(const WavFile&) = delete;
  WavFile& operator=(const WavFile&) = delete;
  ~WavFile();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] double length_s() const { return length_s_; }

 private:
  std::string path_;
  double length_s_;
};

struct Outcome {
  std::string output;
  double cpu_s = 0;
};

[[nodiscard]] Outcome run_hartwave(const WavFile& file);
[[nodiscard]] double hartwave_peak_memory_mib(const WavFile& file);
/// These two know no parity, so they take 8N1. spandsp is a library, and takes samples at 8 kHz.
[[nodiscard]] Outcome run_minimodem(const WavFile& file);
[[nodiscard]] Outcome run_spandsp(std::span<const float> samples, int repeats = 1);

/// How many of the frames stand whole in a peer's output.
[[nodiscard]] int count_whole(const std::vector<Bytes>& frames, const std::string& output);

}  // namespace hartwave::test
