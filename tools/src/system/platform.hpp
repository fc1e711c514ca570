#pragma once

#include <cstdint>
#include <cstdio>
#include <span>
#include <string>

// All that differs between POSIX and Windows.
namespace hartwave::tools {

/// The name that stands for standard input or output where a file is expected.
constexpr const char* kStandardStream = "-";

/// Makes the standard streams carry bytes unchanged, a terminal take UTF-8, and a closed pipe an error like any other.
void prepare_standard_streams();

[[nodiscard]] int descriptor_of(std::FILE* stream);
[[nodiscard]] bool is_terminal(std::FILE* stream);
/// In characters. 0 if standard output is not a terminal.
[[nodiscard]] std::size_t terminal_width();

/// Waits for standard input and takes what is there, without waiting for more. Returns 0 at its end.
[[nodiscard]] std::size_t read_standard_input(std::span<std::uint8_t> buffer);
/// Whether read_standard_input would return at once.
[[nodiscard]] bool standard_input_is_ready();

/// Whether writing to `output` would overwrite `input`, by whatever names. Either may be kStandardStream.
[[nodiscard]] bool is_same_file(const std::string& input, const std::string& output);

/// From now on the first Ctrl-C or termination request only sets stop_requested(). A later one ends the program.
void catch_stop_requests();
[[nodiscard]] bool stop_requested();

/// Standard error, by a way that is never muted. All that the program tells the user goes here.
[[nodiscard]] std::FILE* message_stream();

/// Discards what is written to standard error while it lives, for libraries that chatter there. One at a time.
class MutedStandardError {
 public:
  MutedStandardError();
  MutedStandardError(const MutedStandardError&) = delete;
  MutedStandardError& operator=(const MutedStandardError&) = delete;
  ~MutedStandardError();

  /// Leaves standard error muted until the program ends, for a library that cannot be stopped.
  void make_lasting() { is_lasting_ = true; }

 private:
  int saved_descriptor_;
  bool is_lasting_ = false;
};

}  // namespace hartwave::tools
