#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "recordings/byte_source.hpp"

namespace hartwave {

/// A file or a pipe, read by offsets. A pipe's beginning is kept, so that a header can be read more than once.
class ByteStream {
 public:
  explicit ByteStream(std::unique_ptr<ByteSource> input);

  [[nodiscard]] const std::string& name() const { return input_->name(); }
  [[nodiscard]] std::string path() const { return input_->path(); }
  /// Nothing for a pipe.
  [[nodiscard]] std::optional<std::int64_t> size() const { return size_; }
  /// Where the last read ended.
  [[nodiscard]] std::int64_t position() const { return position_; }

  /// The first bytes, fewer only if there are no more.
  [[nodiscard]] std::string beginning(std::size_t count);
  /// Fills the buffer unless the stream ends. While a pipe's beginning is kept, it seems to end a little way on.
  [[nodiscard]] std::size_t read_at(std::int64_t offset, std::span<char> buffer);
  /// The next bytes, without waiting for more than one. Returns 0 at the end.
  [[nodiscard]] std::size_t read_some(std::span<char> buffer);
  /// Goes back to the start for the last time: from now on, a pipe's bytes are forgotten soon after they are read.
  void begin_last_pass();

 private:
  bool read_more();

  std::unique_ptr<ByteSource> input_;
  std::optional<std::int64_t> size_;
  std::int64_t position_ = 0;
  std::string window_;
  std::int64_t window_start_ = 0;
  bool keeps_beginning_ = true;
};

}  // namespace hartwave
