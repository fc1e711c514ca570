#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "hartwave/link/frame.hpp"
#include "recordings/recording.hpp"

namespace hartwave {

/// A file or pipe whose first bytes can be seen before its reader is chosen.
class Input : public ByteSource {
 public:
  /// `path` may be kStandardStream. Throws Failure, unless there is something to read from.
  explicit Input(const std::string& path);

  /// Leaves the bytes unread. There are fewer if the input is shorter, and none from a pipe except on Linux and
  /// Windows.
  [[nodiscard]] Bytes peek(std::size_t count);

  /// Reads all of a pipe into a temporary file, and goes on from that. Throws Failure.
  void spool();

  [[nodiscard]] const std::string& name() const override { return name_; }
  [[nodiscard]] std::string path() const override { return path_; }
  [[nodiscard]] std::optional<std::int64_t> size() const override;
  [[nodiscard]] std::size_t read_some(std::span<char> buffer, std::optional<std::int64_t> offset) override;

  [[nodiscard]] std::FILE* stream() const { return stream_; }
  void leave_closing_to_reader() { static_cast<void>(owned_.release()); }

 private:
  [[nodiscard]] std::int64_t position() const;
  /// It is deleted when it is closed. Null if none can be made.
  [[nodiscard]] static std::FILE* temporary_file();

  std::string name_;
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> owned_{nullptr, std::fclose};
  std::FILE* stream_ = stdin;
  std::int64_t start_ = 0;
};

/// A recording in a file or a pipe. Throws Failure, with the cause and what to do.
[[nodiscard]] std::unique_ptr<Recording> open_recording_file(std::unique_ptr<Input> input,
                                                             const RecordingOptions& options,
                                                             const Callbacks& callbacks = {});

}  // namespace hartwave
