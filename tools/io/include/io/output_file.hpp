#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "hartwave/analysis/callbacks.hpp"

namespace hartwave {

/// Whether it is a database of SQLite's, as a journal is.
[[nodiscard]] bool may_be_journal(const std::string& path);

/// The one way to open an output, so that none destroys a file. A journal in its place is refused. Any other file is
/// kept under the first free name, as "tap.1.wav", unless it can be made again or equals the new one.
/// Standard output, a pipe and a device are simply written to. Each call throws Failure.
class OutputFile {
 public:
  struct Options {
    /// A file with this text near its beginning can be made again.
    std::string_view mark;
    /// It has its name from the start, so that it can be read as it grows. Otherwise only finish() gives it that.
    bool is_live = false;
    Callbacks callbacks;
  };

  /// `path` may be kStandardStream. A named pipe is waited on until it has a reader.
  OutputFile(const std::string& path, Options options);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view mark() const { return options_.mark; }
  /// Null once it is finished.
  [[nodiscard]] std::FILE* stream() const { return file_.get(); }
  [[nodiscard]] bool is_standard_output() const { return file_.get() == stdout; }
  /// Where it is written until it is whole, or empty. That file is removed if it never is.
  [[nodiscard]] std::string draft_path() const { return draft_ ? draft_->string() : ""; }

  void write(std::string_view bytes);
  void flush();
  void finish();
  /// For work that broke off: an earlier file keeps its name, and this one takes a free one.
  void finish_beside_earlier();

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  static void remove_draft(std::filesystem::path* draft);
  void open(const std::filesystem::path& path);
  void close();
  void make_way();
  void move_draft_to(const std::filesystem::path& path);

  std::string name_;
  Options options_;
  std::filesystem::path target_;  ///< With links followed.
  std::unique_ptr<std::filesystem::path, void (*)(std::filesystem::path*)> draft_{nullptr, remove_draft};
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{stdout, std::fflush};
};

/// Writes all of it and finishes it.
void write_whole(OutputFile file, std::string_view content);

}  // namespace hartwave
