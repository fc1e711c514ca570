#include "system/platform.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#ifdef _WIN32
#include <io.h>
#include <windows.h>
#else
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>
#endif

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <ctime>
#include <filesystem>

#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

#ifdef _WIN32
constexpr const char* kNullDevice = "NUL";
#else
constexpr const char* kNullDevice = "/dev/null";
#endif

/// `timeout` and some shells deliver one request twice, so only a later one shows impatience.
constexpr std::time_t kPatienceS = 2;
std::atomic<std::time_t> first_stop_request = 0;

void note_stop_request(int signal) {
  const std::time_t now = std::time(nullptr);
  if (first_stop_request == 0) first_stop_request = now;
  const bool is_impatient = now - first_stop_request >= kPatienceS;
  std::signal(signal, is_impatient ? SIG_DFL : note_stop_request);
  if (is_impatient) std::raise(signal);
}

}  // namespace

void prepare_standard_streams() {
#ifdef _WIN32
  _setmode(descriptor_of(stdin), _O_BINARY);
  _setmode(descriptor_of(stdout), _O_BINARY);
  SetConsoleOutputCP(CP_UTF8);
#else
  // A closed pipe or a limit on a file's size must fail a write, and not kill the program without a word.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
#endif
}

int descriptor_of(std::FILE* stream) { return fileno(stream); }

bool is_terminal(std::FILE* stream) { return isatty(descriptor_of(stream)) != 0; }

std::size_t terminal_width() {
#ifdef _WIN32
  CONSOLE_SCREEN_BUFFER_INFO screen{};
  return GetConsoleScreenBufferInfo(GetStdHandle(STD_OUTPUT_HANDLE), &screen) ? screen.dwSize.X : 0;
#else
  winsize window{};
  return ioctl(descriptor_of(stdout), TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
#endif
}

std::size_t read_standard_input(std::span<std::uint8_t> buffer) {
  while (true) {
    const auto count = read(descriptor_of(stdin), buffer.data(), static_cast<unsigned>(buffer.size()));
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR) throw Failure(std::string{"cannot read standard input: "} + std::strerror(errno));
  }
}

bool standard_input_is_ready() {
#ifdef _WIN32
  DWORD waiting = 0;
  const bool is_pipe = PeekNamedPipe(GetStdHandle(STD_INPUT_HANDLE), nullptr, 0, nullptr, &waiting, nullptr);
  return is_pipe ? waiting > 0 : !is_terminal(stdin);
#else
  pollfd input{.fd = descriptor_of(stdin), .events = POLLIN};
  return poll(&input, 1, 0) > 0;
#endif
}

bool is_same_file(const std::string& input, const std::string& output) {
#ifdef _WIN32
  std::error_code error;
  return input != kStandardStream && std::filesystem::equivalent(input, output, error);
#else
  const auto look_up = [](const std::string& name, std::FILE* stream, struct stat& status) {
    const int result = name == kStandardStream ? fstat(descriptor_of(stream), &status) : stat(name.c_str(), &status);
    return result == 0 && S_ISREG(status.st_mode);
  };
  struct stat from {};
  struct stat to {};
  return look_up(input, stdin, from) && look_up(output, stdout, to) && from.st_dev == to.st_dev &&
         from.st_ino == to.st_ino;
#endif
}

void catch_stop_requests() {
  std::signal(SIGINT, note_stop_request);
  std::signal(SIGTERM, note_stop_request);
#ifndef _WIN32
  // A terminal that closes is a request too, unless `nohup` has said otherwise.
  if (std::signal(SIGHUP, note_stop_request) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);
#endif
}

bool stop_requested() { return first_stop_request != 0; }

std::FILE* message_stream() {
  static std::FILE* const stream = [] {
    std::FILE* const copy = fdopen(dup(descriptor_of(stderr)), "w");
    if (copy == nullptr) return stderr;
    std::setvbuf(copy, nullptr, _IONBF, 0);
    return copy;
  }();
  return stream;
}

MutedStandardError::MutedStandardError() : saved_descriptor_(dup(descriptor_of(message_stream()))) {
  if (saved_descriptor_ < 0) return;
  const int null_device = open(kNullDevice, O_WRONLY);
  if (null_device < 0) return;
  dup2(null_device, descriptor_of(stderr));
  close(null_device);
}

MutedStandardError::~MutedStandardError() {
  if (saved_descriptor_ < 0) return;
  if (!is_lasting_) dup2(saved_descriptor_, descriptor_of(stderr));
  close(saved_descriptor_);
}

}  // namespace hartwave::tools
