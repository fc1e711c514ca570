#pragma once

#include "hartwave/io/decoder.hpp"
#include "outputs/output.hpp"

namespace hartwave {

/// A decoder as the input of Outputs::run.
class Decoding {
 public:
  Decoding(Decoder& decoder, Outputs& outputs)
      : decoder_(decoder), sink_(outputs.sink()), tap_([&outputs](const AudioBlock& block) { outputs.hear(block); }) {}

  [[nodiscard]] StreamInfo info(const std::string& name, const AnalysisOptions& analysis) const {
    return {name, decoder_.format(), analysis, decoder_.has_several_loops(), decoder_.now()};
  }

  bool step() { return decoder_.step(sink_, tap_); }
  [[nodiscard]] Origin now() const { return decoder_.now(); }
  [[nodiscard]] Ending finish() const { return decoder_.ending(); }

 private:
  Decoder& decoder_;
  EventSink sink_;
  Decoder::AudioTap tap_;
};

}  // namespace hartwave
