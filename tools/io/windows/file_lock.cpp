#include "io/file_lock.hpp"

#include "hartwave/analysis/failure.hpp"
#include "system.hpp"

namespace hartwave {

FileLock::FileLock(const std::string& path)
    : descriptor_(
          open_descriptor(path, GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE, OPEN_ALWAYS)) {
  if (descriptor_ < 0) throw Failure(error_text());
  // A lock stops others from reading the locked bytes, so lock a byte far beyond the end of any file.
  OVERLAPPED place{};
  place.OffsetHigh = 1U << 30U;
  const HANDLE file = handle_of(descriptor_);
  const bool is_file = GetFileType(file) == FILE_TYPE_DISK;
  if (is_file && (LockFileEx(file, LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &place) != 0 ||
                  GetLastError() != ERROR_LOCK_VIOLATION)) {
    return;
  }
  _close(descriptor_);
  throw Failure(is_file ? "another program is writing to it: use a separate file for each program"
                        : "it is not a file");
}

FileLock::~FileLock() { _close(descriptor_); }

}  // namespace hartwave
