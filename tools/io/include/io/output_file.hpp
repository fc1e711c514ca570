#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "hartwave/analysis/callbacks.hpp"

namespace hartwave {

/// Whether the file is an SQLite database, as a journal is.
[[nodiscard]] bool may_be_journal(const std::string& path);

/// All outputs are opened through this class, so that no file is destroyed. It refuses to overwrite a journal. Any
/// other existing file is renamed to the first free name, such as "tap.1.wav", unless it can be regenerated or equals
/// the new file.
/// Standard output, a pipe and a device are simply written to. Each call throws Failure.
class OutputFile {
 public:
  struct Options {
    /// A file with this text near its beginning can be regenerated, so it may be overwritten.
    std::string_view mark;
    /// The file has its final name from the start, so it can be read as it grows. Otherwise finish() renames it.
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
  /// The temporary path used until the file is complete, or empty. An unfinished temporary file is removed.
  [[nodiscard]] std::string draft_path() const { return draft_ ? draft_->string() : ""; }

  void write(std::string_view bytes);
  void flush();
  void finish();
  /// For interrupted work: the existing file keeps its name, and the new file gets a free name.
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
