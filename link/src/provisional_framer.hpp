#pragma once

#include "frame_finder.hpp"

namespace hartwave::link {

/// Follows provisional characters just far enough to tell where a frame ends.
class ProvisionalFramer {
 public:
  /// Returns whether this character completes a frame.
  bool take(const dsp::Character& character) {
    if (character.span.start - last_end_ > kLongestGap) reset();
    last_end_ = character.span.end;
    const std::uint8_t byte = character.value();
    if (bytes_.empty() && (preambles_ < kLeastPreambles || !is_delimiter(byte))) {
      preambles_ = byte == kPreamble ? std::min(preambles_ + 1, kLeastPreambles) : 0;
      return false;
    }
    bytes_.push_back(byte);
    if (frame_size(bytes_) != bytes_.size()) return false;
    reset();
    return true;
  }

  void reset() {
    bytes_.clear();
    preambles_ = 0;
  }

 private:
  Bytes bytes_;
  int preambles_ = 0;
  Time last_end_;
};

}  // namespace hartwave::link
