#include "io/output_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <random>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/path.hpp"
#include "io/platform.hpp"

namespace hartwave {
namespace {

namespace fs = std::filesystem;

std::string beginning_of_file(const fs::path& path) {
  constexpr std::size_t kBeginningBytes = 1024;
  std::error_code no_such_file;
  if (!fs::is_regular_file(path, no_such_file)) return {};
  std::string bytes(kBeginningBytes, '\0');
  bytes.resize(std::ifstream{path, std::ios::binary}.read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

/// A journal's newest rows are in files beside it.
bool is_part_of_journal(const std::string& path) {
  const bool is_beside = path.ends_with("-wal") || path.ends_with("-shm");
  return may_be_journal(path) || (is_beside && may_be_journal(path.substr(0, path.rfind('-'))));
}

bool holds_something(const fs::path& path) {
  std::error_code no_such_file;
  return fs::is_regular_file(path, no_such_file) && fs::file_size(path, no_such_file) > 0;
}

bool have_same_content(const fs::path& one, const fs::path& other) {
  using Bytes = std::istreambuf_iterator<char>;
  std::ifstream first{one, std::ios::binary};
  std::ifstream second{other, std::ios::binary};
  return std::equal(Bytes{first}, Bytes{}, Bytes{second}, Bytes{});
}

/// Follows symbolic links, even dangling ones, so that a link keeps pointing at the newest file.
fs::path resolve_symlinks(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int count = 0; count < kMostLinks && fs::is_symlink(path, error); ++count)
    path = path.parent_path() / fs::read_symlink(path, error);
  return path;
}

fs::path free_name_like(const fs::path& path) {
  std::error_code error;
  for (int number = 1;; ++number) {
    fs::path name = fs::path{path}.replace_extension(path_of(fmt::format(".{}{}", number, path.extension().string())));
    if (!fs::exists(fs::symlink_status(name, error))) return name;
  }
}

}  // namespace

bool may_be_journal(const std::string& path) { return beginning_of_file(path_of(path)).starts_with("SQLite format 3"); }

OutputFile::OutputFile(const std::string& path, Options options)
    : name_(path == kStandardStream ? "standard output" : path), options_(std::move(options)) {
  if (path == kStandardStream) return;
  std::error_code no_such_file;
  const fs::file_status status = fs::status(path_of(path), no_such_file);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    open(path_of(path));
    return;
  }
  target_ = resolve_symlinks(path_of(path));
  if (is_part_of_journal(target_.string()))
    throw Failure(fmt::format("{} is a journal or another database, and would be lost: choose another output", path));
  if (options_.is_live) {
    make_way();
    open(target_);
    return;
  }
  const fs::path draft = fs::path{target_}.replace_filename(fmt::format("hartwave-{:08x}.new", std::random_device{}()));
  open(draft);
  draft_.reset(new fs::path{draft});
  if (fs::exists(status)) fs::permissions(draft, status.permissions() | fs::perms::owner_write, no_such_file);
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail(std::strerror(errno));
}

void OutputFile::flush() {
  if (std::fflush(file_.get()) != 0) fail(std::strerror(errno));
}

void OutputFile::finish() {
  close();
  if (!draft_) return;
  make_way();
  move_draft_to(target_);
}

void OutputFile::finish_beside_earlier() {
  if (!draft_ || !holds_something(target_)) return finish();
  close();
  if (have_same_content(*draft_, target_)) return;
  const fs::path beside = free_name_like(target_);
  move_draft_to(beside);
  options_.callbacks.tell(fmt::format("{} is unchanged, and the partial output is in {}", name_, beside.string()));
}

void OutputFile::fail(const std::string& cause) const {
  throw Failure(fmt::format("cannot write to {}: {}", name_, cause));
}

void OutputFile::remove_draft(fs::path* draft) {
  const std::unique_ptr<fs::path> owned{draft};
  std::error_code has_been_moved;
  fs::remove(*owned, has_been_moved);
}

void OutputFile::open(const fs::path& path) {
  file_ = {std::fopen(path.string().c_str(), "wb"), std::fclose};
  if (!file_) fail(std::strerror(errno));
}

void OutputFile::close() {
  flush();
  // A power cut must leave the old content or the new.
  if (draft_ && holds_something(target_) && !store_on_disk(file_.get())) fail(std::strerror(errno));
  if (file_.get_deleter()(file_.release()) != 0) fail(std::strerror(errno));
}

void OutputFile::make_way() {
  if (!holds_something(target_)) return;
  std::error_code error;
  const bool is_protected = (fs::status(target_, error).permissions() & fs::perms::owner_write) == fs::perms::none;
  const bool is_marked = !options_.mark.empty() && beginning_of_file(target_).find(options_.mark) != std::string::npos;
  if ((is_marked && !is_protected) || (draft_ && have_same_content(*draft_, target_))) return;
  const fs::path kept = free_name_like(target_);
  fs::rename(target_, kept, error);
  if (error)
    throw Failure(
        fmt::format("{} already exists, and cannot be renamed to {}: {}", name_, kept.string(), error.message()));
  options_.callbacks.tell(fmt::format("{} already exists, so the old file is kept as {}", name_, kept.string()));
}

void OutputFile::move_draft_to(const fs::path& path) {
  std::error_code error;
  fs::rename(*draft_, path, error);
  if (error) fail(error.message());
  draft_.reset();
}

void write_whole(OutputFile file, std::string_view content) {
  file.write(content);
  file.finish();
}

}  // namespace hartwave
