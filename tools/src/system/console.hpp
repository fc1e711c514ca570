#pragma once

#include <string>
#include <string_view>

namespace hartwave::tools {

/// Writes results to standard output, which may hold them back until flush_results(). Throws Failure if it cannot.
void write_results(std::string_view text);
void flush_results();

/// Writes one line for the user to standard error.
void tell_user(std::string_view message);

/// The same for a question, whose answer is typed on its line.
void ask_user(std::string_view question);

/// A line on standard error that is overwritten as work goes on, and erased at the end. Only a terminal gets it.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(const std::string& text);
  /// Makes way for other output.
  void clear();

 private:
  int shown_width_ = 0;
};

/// Throws Failure if writing to `output` would destroy `input`. Either may be kStandardStream.
void refuse_to_overwrite(const std::string& input, const std::string& output);

}  // namespace hartwave::tools
