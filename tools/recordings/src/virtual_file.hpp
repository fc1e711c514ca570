#pragma once

#include <sndfile.h>

#include <cstdint>
#include <exception>
#include <functional>
#include <string>

#include "byte_stream.hpp"

namespace hartwave {

/// Shows libsndfile a part of a stream as if it were a file, perhaps with a few bytes changed.
class VirtualFile {
 public:
  /// A view of this length ends in zeros, where a reader looks for a tag, wherever its bytes truly end.
  static constexpr std::int64_t kFalseLengthBytes = std::int64_t{1} << 39;

  struct View {
    std::int64_t begin = 0;
    std::int64_t length = 0;
    std::int64_t patch_at = 0;
    std::string patch;
  };

  explicit VirtualFile(ByteStream& stream) : stream_(stream) {}

  /// Null if libsndfile refuses it. Whatever was opened before must be closed.
  [[nodiscard]] SNDFILE* open(View view, SF_INFO& info);
  /// `limit` cuts short an offset in the stream that lies beyond the samples.
  void stop_at(std::function<std::int64_t(std::int64_t)> limit);

  /// Whether a read has come up short since stop_at().
  [[nodiscard]] bool has_run_out() const { return has_run_out_; }
  /// In the stream.
  [[nodiscard]] std::int64_t offset() const { return view_.begin + position_; }
  /// An exception cannot pass through the library, so it waits for this call.
  void rethrow_failure() const;

 private:
  sf_count_t seek(sf_count_t offset, int whence);
  sf_count_t read(std::span<char> buffer) noexcept;

  ByteStream& stream_;
  View view_;
  std::function<std::int64_t(std::int64_t)> limit_;
  std::int64_t position_ = 0;
  bool has_run_out_ = false;
  std::exception_ptr failure_;
};

}  // namespace hartwave
