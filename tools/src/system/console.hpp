#pragma once

#include <string>
#include <string_view>

namespace hartwave::tools {

/// Writes results to standard output, which may hold them back until flush_results(). Throws Failure if it cannot.
void write_results(std::string_view text);
void flush_results();

/// Writes one line for the user to standard error.
void tell_user(std::string_view message);

/// Throws Failure if writing to `output` would destroy `input`. Either may be kStandardStream.
void refuse_to_overwrite(const std::string& input, const std::string& output);

}  // namespace hartwave::tools
