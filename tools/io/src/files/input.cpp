#include "io/input.hpp"

#include <array>
#include <cerrno>
#include <cstring>

#include "hartwave/analysis/failure.hpp"
#include "io/path.hpp"
#include "io/platform.hpp"

namespace hartwave {

Input::Input(const std::string& path) : name_(path == kStandardStream ? "standard input" : path) {
  const auto refuse = [&](const std::string& cause) { throw Failure("cannot read " + name_ + ": " + cause); };
  if (std::error_code error; path != kStandardStream) {
    if (std::filesystem::is_directory(path_of(path), error)) refuse("it is a folder");
    owned_.reset(stream_ = std::fopen(path.c_str(), "rb"));
  }
  if (stream_ == nullptr) refuse(std::strerror(errno));
  if (stream_ == stdin && is_terminal(stdin)) refuse("it is a terminal, not a recording");
  start_ = position();
  if (owned_ && Input::size()) path_ = path;
}

void Input::spool() {
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy{temporary_file(), std::fclose};
  std::array<char, BUFSIZ> block{};
  bool is_written = copy != nullptr;
  for (std::size_t count = 0; is_written && (count = read_some(block, std::nullopt)) > 0;) {
    is_written = std::fwrite(block.data(), 1, count, copy.get()) == count;
  }
  if (!is_written || std::fflush(copy.get()) != 0) {
    throw Failure("cannot read " + name_ +
                  ": from a pipe it needs a temporary file, which failed: " + std::strerror(errno));
  }
  owned_ = std::move(copy);
  stream_ = owned_.get();
  start_ = 0;
}

}  // namespace hartwave
