#pragma once

#include <optional>
#include <string>

#include "byte_stream.hpp"
#include "sample_chunk.hpp"

namespace hartwave {

/// Where an audio file's samples truly end. The header is believed only if the file ends there, or goes on with
/// something that is not samples. On a pipe, that shows only when the place is reached.
class SampleExtent {
 public:
  /// Nothing unless the stream is a file of chunks whose samples can be found.
  [[nodiscard]] static std::optional<SampleExtent> find(ByteStream& stream);

  [[nodiscard]] const SampleChunk& chunk() const { return chunk_; }
  /// Whether the header is known to be right.
  [[nodiscard]] bool is_as_declared() const;
  /// The offset, or the end of the samples if that comes first.
  [[nodiscard]] std::int64_t limit(std::int64_t offset);
  /// What was wrong, given where reading ended.
  [[nodiscard]] std::optional<std::string> remark(std::int64_t end) const;

 private:
  enum class Verdict { kOpen, kRight, kRightButJoined, kWrong };

  SampleExtent(ByteStream& stream, const SampleChunk& chunk);
  void judge(std::int64_t declared_end);

  ByteStream* stream_;
  SampleChunk chunk_;
  Verdict verdict_ = Verdict::kOpen;
};

}  // namespace hartwave
