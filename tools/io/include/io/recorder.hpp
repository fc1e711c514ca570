#pragma once

#include "hartwave/analysis/callbacks.hpp"
#include "io/file_writer.hpp"

namespace hartwave {

/// Saves live audio with its date, in one file or in a new one every so often. Each call throws Failure.
class Recorder {
 public:
  struct Options {
    std::string path;
    std::optional<double> every_s;  ///< With it, each file has its start in its name: "tap-20270304T235500Z.wav".
    std::optional<double> longest_s;
  };

  Recorder(Options options, AudioFormat format, Callbacks callbacks);

  void write(const AudioBlock& block);
  void finish();

 private:
  void begin_file(Date start);

  Options options_;
  AudioFormat format_;
  Callbacks callbacks_;
  std::optional<FileWriter> file_;
  bool is_dated_ = false;
  std::uint64_t room_ = UINT64_MAX;  ///< In this file, for samples of all channels.
};

}  // namespace hartwave
