#include "system/console.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "system/failure.hpp"
#include "system/platform.hpp"
#include "text/escape.hpp"

namespace hartwave::tools {
namespace {

[[noreturn]] void fail_to_write() {
  throw Failure(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
}

}  // namespace

void write_results(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) fail_to_write();
}

void flush_results() {
  if (std::fflush(stdout) != 0) fail_to_write();
}

void tell_user(std::string_view message) {
  std::fputs(("hartwave: " + printable(message) + '\n').c_str(), message_stream());
}

void ask_user(std::string_view question) { std::fputs(printable(question).c_str(), message_stream()); }

void ProgressLine::show(const std::string& text) {
  clear();
  if (is_terminal(message_stream())) shown_width_ = std::fprintf(message_stream(), "%s", text.c_str());
}

void ProgressLine::clear() {
  if (shown_width_ > 0) std::fprintf(message_stream(), "\r%*s\r", shown_width_, "");
  shown_width_ = 0;
}

void refuse_to_overwrite(const std::string& input, const std::string& output) {
  if (!is_same_file(input, output)) return;
  throw Failure(fmt::format("{} is also an input, and would be overwritten: choose another output",
                            output == kStandardStream ? "standard output" : output));
}

}  // namespace hartwave::tools
