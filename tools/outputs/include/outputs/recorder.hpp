#pragma once

#include "hartwave/analysis/callbacks.hpp"
#include "io/file_writer.hpp"
#include "outputs/output.hpp"

namespace hartwave {

/// Saves live audio with its date, in one file or in a new one every so often.
class Recorder final : public Output {
 public:
  struct Options {
    std::string path;
    std::optional<double> every_s;  ///< With it, each file has its start in its name: "tap-20270304T235500Z.wav".
    std::optional<double> longest_s;
  };

  Recorder(Options options, Callbacks callbacks) : options_(std::move(options)), callbacks_(std::move(callbacks)) {}

  void begin(const StreamInfo& stream) override;
  void hear(const AudioBlock& block) override;
  void finish(const Ending& ending) override;

 private:
  void begin_file(Date start);

  Options options_;
  AudioFormat format_;
  Callbacks callbacks_;
  std::optional<FileWriter> file_;
  bool is_dated_ = false;
  std::uint64_t room_ = UINT64_MAX;  ///< Samples (of all channels) that still fit in this file.
};

}  // namespace hartwave
