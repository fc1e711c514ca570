#pragma once

#include <string>

namespace hartwave {

/// Keeps a second hartwave from writing to a file, which it creates if need be. Readers are not held up.
class FileLock {
 public:
  /// Throws Failure with only the cause, and no file name.
  explicit FileLock(const std::string& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  int descriptor_;
};

}  // namespace hartwave
