#pragma once

#include <optional>

#include "hartwave/dsp/receiver.hpp"
#include "math/baseband.hpp"

namespace hartwave::dsp {

/// The textbook noncoherent FSK detector: compare the two tones' powers over one bit, and feed that to a UART which
/// times each character from its own start edge. It needs some 14 dB, and costs next to nothing.
class QuickDetector {
 public:
  explicit QuickDetector(Framing framing) : framing_(framing) {}

  /// Takes in the baseband up to this sample, which is at most two slices further on.
  void measure(const Baseband& baseband, Index end);
  [[nodiscard]] const float* powers_at(Index sample) const { return power_.at(sample); }

  /// Looks for a start bit from this sample on.
  void restart(Index sample);
  [[nodiscard]] bool is_due(Index now) const { return now >= due_; }
  /// The next character, if it is complete before the sample `now`.
  std::optional<Character> next(Index now);

 private:
  [[nodiscard]] std::optional<Character> read_character() const;

  static constexpr Index kMemory = 64 * kSamplesPerBit;

  Framing framing_;
  Tape contrast_{kMemory, 2 * kSlice};  ///< From -1 for a pure space to 1 for a pure mark, over the bit that ends here.
  Tape power_{kMemory, 2 * kSlice};
  Index edge_ = 0;  ///< The next place to look for a start edge, or the one found.
  Index due_ = 0;   ///< There is nothing new to see before this.
};

/// What the detector sees in the bit that ends at this sample.
[[nodiscard]] Stages stages_at(const Baseband& baseband, Index sample, bool has_carrier);

/// Whether a provisional character is so clear that a search could not read it otherwise.
[[nodiscard]] bool is_sure(const Character& character);

}  // namespace hartwave::dsp
