#pragma once

#include "frame_finder.hpp"
#include "hartwave/link/station.hpp"

namespace hartwave::link {

/// Follows provisional characters just far enough to find where a frame ends.
class ProvisionalFramer {
 public:
  /// Returns whether this character completes a frame.
  bool take(const dsp::Character& character) {
    if (character.span.start - last_end_ > kLongestGap) reset();
    last_end_ = character.span.end;
    const std::uint8_t byte = character.value();
    if (bytes_.empty() && (preambles_ < kMinPreambles || !is_delimiter(byte))) {
      preambles_ = byte == kPreamble ? std::min(preambles_ + 1, kMinPreambles) : 0;
      return false;
    }
    if (bytes_.empty()) start_ = character.span.start;
    is_valid_ = is_valid_ && character.is_valid();
    bytes_.push_back(byte);
    if (frame_size(bytes_) != bytes_.size()) return false;
    reset();
    return true;
  }

  /// Reports where the frame so far will end, by its byte count and its pace, unless a character of it was faulty.
  void predict_end(LineSink& sink) const {
    const std::optional<std::size_t> size = frame_size(bytes_);
    const std::optional<Frame> header = size && is_valid_ ? parse_header(bytes_) : std::nullopt;
    if (!size || !header) return;
    const Duration pace = (last_end_ - start_) / std::ssize(bytes_);
    sink.foretold(*header, {start_, start_ + static_cast<int>(*size) * pace});
  }

  void reset() {
    is_valid_ = true;
    bytes_.clear();
    preambles_ = 0;
  }

 private:
  Bytes bytes_;
  int preambles_ = 0;
  bool is_valid_ = true;
  Time start_;
  Time last_end_;
};

}  // namespace hartwave::link
