#include "io/input.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "hartwave/analysis/failure.hpp"
#include "io/platform.hpp"
#include "system.hpp"

namespace hartwave {

Bytes Input::peek(std::size_t count) {
  Bytes bytes(count);
  DWORD seen = 0;
  if (size()) {
    seen = static_cast<DWORD>(read_some({reinterpret_cast<char*>(bytes.data()), count}, 0));
    _lseeki64(_fileno(stream_), start_, SEEK_SET);
  }
  // PeekNamedPipe never waits, and does not say that a writer has gone while bytes are left. So a short input is taken
  // to have ended once no more has come for a while.
  constexpr int kPatientPolls = 200;
  for (int polls = 0; is_pipe(stream_) && polls<kPatientPolls; polls += seen> 0 ? 1 : 0) {
    const auto most = static_cast<DWORD>(count);
    if (PeekNamedPipe(handle_of(stream_), bytes.data(), most, &seen, nullptr, nullptr) == 0 || seen == most) break;
    Sleep(5);
  }
  bytes.resize(seen);
  return bytes;
}

std::optional<std::int64_t> Input::size() const {
  if (GetFileType(handle_of(stream_)) != FILE_TYPE_DISK) return std::nullopt;
  return _filelengthi64(_fileno(stream_)) - start_;
}

std::size_t Input::read_some(std::span<char> buffer, std::optional<std::int64_t> offset) {
  const int descriptor = _fileno(stream_);
  if (offset) _lseeki64(descriptor, start_ + *offset, SEEK_SET);
  const int count = _read(descriptor, buffer.data(), static_cast<unsigned>(buffer.size()));
  if (count < 0) throw Failure(std::strerror(errno));
  return count;
}

std::int64_t Input::position() const { return _telli64(_fileno(stream_)); }

// tmpfile() would make it at the root of the drive, where only an administrator may write.
std::FILE* Input::temporary_file() {
  static unsigned count = 0;
  std::error_code error;
  const auto path =
      std::filesystem::temp_directory_path(error) / fmt::format("hartwave-{}-{}", GetCurrentProcessId(), ++count);
  const int descriptor =
      open_descriptor(path.string(), GENERIC_READ | GENERIC_WRITE, 0, CREATE_NEW, FILE_FLAG_DELETE_ON_CLOSE);
  return descriptor < 0 ? nullptr : _fdopen(descriptor, "w+b");
}

}  // namespace hartwave
