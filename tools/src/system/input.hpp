#pragma once

#include <cstdint>
#include <cstdio>
#include <optional>
#include <span>
#include <string>

#include "hartwave/link/frame.hpp"

namespace hartwave::tools {

/// A file or pipe whose first bytes can be seen before its reader is chosen.
class Input {
 public:
  /// `path` may be kStandardStream. One that cannot be opened seems empty, which leaves it to its reader to say why.
  explicit Input(const std::string& path);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  ~Input();

  /// Leaves the bytes unread. There are fewer if the input is shorter, and none from a pipe except on Linux.
  [[nodiscard]] Bytes peek(std::size_t count);

  /// Throws Failure, with only the cause, unless there is something to read from.
  void require_readable() const;
  /// Of a plain file, from where reading began. Nothing for a pipe or a device.
  [[nodiscard]] std::optional<std::int64_t> size() const;
  /// Waits for bytes and takes those that are there: from a plain file at `offset`, from all else the next ones.
  /// Returns 0 at the end. Throws Failure, with only the cause.
  [[nodiscard]] std::size_t read_some(std::span<char> buffer, std::optional<std::int64_t> offset);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::FILE* stream() const { return stream_; }
  /// The stream if it is a pipe, which must not be opened again: its writer may be gone. Else null.
  [[nodiscard]] std::FILE* pipe() const;
  void leave_closing_to_reader() { is_owner_ = false; }

 private:
  std::string path_;
  std::string name_;
  bool is_owner_;
  std::FILE* stream_;
  int open_error_;
  std::int64_t start_;
};

[[nodiscard]] bool is_pipe(std::FILE* stream);

}  // namespace hartwave::tools
