#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "system/input.hpp"

namespace hartwave::tools {

/// A file or a pipe, read by offsets. A pipe's beginning is kept, so that a header can be read more than once.
class ByteStream {
 public:
  explicit ByteStream(std::unique_ptr<Input> input);

  [[nodiscard]] Input& input() { return *input_; }
  /// Nothing for a pipe.
  [[nodiscard]] std::optional<std::int64_t> size() const { return size_; }
  /// Where the last read ended.
  [[nodiscard]] std::int64_t position() const { return position_; }

  /// The first bytes, fewer only if there are no more. It takes a few from a pipe unread, where the system can.
  [[nodiscard]] std::string beginning(std::size_t count);
  /// Fills the buffer unless the stream ends. While a pipe's beginning is kept, it seems to end a little way on.
  [[nodiscard]] std::size_t read_at(std::int64_t offset, std::span<char> buffer);
  /// The next bytes, without waiting for more than one. Returns 0 at the end.
  [[nodiscard]] std::size_t read_some(std::span<char> buffer);
  /// Goes back to the start for the last time: from now on, a pipe's bytes are forgotten soon after they are read.
  void begin_last_pass();

  /// Whether a library that is given the input itself would find all of it there.
  [[nodiscard]] bool is_untouched() const { return window_start_ == 0 && window_.empty(); }
  /// A temporary file with all of the stream, for a library that must jump about. The caller closes it.
  [[nodiscard]] std::FILE* copy_to_file();

 private:
  bool read_more();

  std::unique_ptr<Input> input_;
  std::optional<std::int64_t> size_;
  std::int64_t position_ = 0;
  std::string window_;
  std::int64_t window_start_ = 0;
  bool keeps_beginning_ = true;
};

}  // namespace hartwave::tools
