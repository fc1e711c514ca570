#include "io/platform.hpp"

#include <fcntl.h>

#include <array>
#include <bit>
#include <system_error>

#include "io/system_clock.hpp"
#include "system.hpp"

namespace hartwave {

int open_descriptor(const std::string& path, DWORD access, DWORD sharing, DWORD disposition, DWORD flags) {
  const HANDLE file = CreateFileA(path.c_str(), access, sharing, nullptr, disposition, flags, nullptr);
  return file == INVALID_HANDLE_VALUE ? -1 : _open_osfhandle(reinterpret_cast<std::intptr_t>(file), _O_BINARY);
}

std::string error_text(DWORD error) {
  const std::string text = std::system_category().message(static_cast<int>(error));
  return text.substr(0, text.find_last_not_of(".\r\n") + 1);
}

std::string host_name() {
  std::array<char, 256> name{};
  auto size = static_cast<DWORD>(name.size());
  GetComputerNameExA(ComputerNameDnsHostname, name.data(), &size);
  return name.data();
}

// New files take their rights from their folder.
bool is_own_file(const std::string& /*path*/) { return true; }

bool may_write(const std::string& path) { return _access(path.c_str(), 2) == 0; }

// _isatty() would take NUL and a serial port for terminals too.
bool is_terminal(std::FILE* stream) {
  DWORD mode = 0;
  return GetConsoleMode(handle_of(stream), &mode) != 0;
}

bool is_pipe(std::FILE* stream) { return GetFileType(handle_of(stream)) == FILE_TYPE_PIPE; }

bool store_on_disk(std::FILE* stream) { return _commit(_fileno(stream)) == 0; }

std::chrono::seconds local_offset(Date date) {
  using Ticks = std::chrono::duration<std::int64_t, std::ratio<1, 10'000'000>>;
  constexpr std::chrono::seconds kFrom1601To1970{11'644'473'600};
  const Ticks utc = std::chrono::floor<std::chrono::seconds>(date).time_since_epoch() + kFrom1601To1970;
  auto time = std::bit_cast<FILETIME>(utc);
  SYSTEMTIME universal{};
  SYSTEMTIME local{};
  const bool is_known = FileTimeToSystemTime(&time, &universal) != 0 &&
                        SystemTimeToTzSpecificLocalTime(nullptr, &universal, &local) != 0 &&
                        SystemTimeToFileTime(&local, &time) != 0;
  return std::chrono::round<std::chrono::seconds>(is_known ? std::bit_cast<Ticks>(time) - utc : Ticks{});
}

// No sound system prints to standard error on Windows.
MutedStandardError::MutedStandardError() = default;
MutedStandardError::~MutedStandardError() {}  // NOLINT(modernize-use-equals-default): only here is it trivial.

}  // namespace hartwave
