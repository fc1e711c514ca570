#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hartwave {

/// Where the header of a WAV, RF64, Wave64, AIFF, CAF or AU file puts the samples. A recorder that crashed or was
/// streaming leaves a wrong length there, and libsndfile 1.2 believes it: from a file with 8000 samples and a header
/// that says 800, it reads 800, with no error.
struct SampleChunk {
  std::int64_t begin = 0;
  std::optional<std::int64_t> length;  ///< Nothing if it is marked as unknown.
  bool is_big_endian = false;
  std::size_t length_at = 0;
  std::size_t length_bytes = 4;
  std::int64_t length_excess = 0;  ///< What the stored length counts besides samples.
  bool is_last_needed = false;     ///< Whether what describes the samples came before them.
  bool has_24_bits_in_32 = false;

  /// What to put at `length_at` to claim this length, or as much of it as fits.
  [[nodiscard]] std::string stored_length(std::int64_t claimed) const;
  /// Whether these bytes, the first of `left`, begin another chunk or a tag and so are no samples.
  [[nodiscard]] bool is_followed_by(std::string_view bytes, std::int64_t left) const;
};

struct ChunkSearch {
  std::optional<SampleChunk> chunk;
  std::uint64_t bytes_needed = 0;  ///< More than were given, if the search must be made again with more.
};

[[nodiscard]] ChunkSearch find_sample_chunk(std::string_view beginning);

}  // namespace hartwave
