#pragma once

namespace hartwave {

/// Runs the command that the arguments name, or prints the help that they ask for. Throws Failure.
void run_command_line(int argc, const char* const* argv);

}  // namespace hartwave
