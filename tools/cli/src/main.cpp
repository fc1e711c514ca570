#include <cstdio>
#include <exception>

#include "command_line.hpp"
#include "console/console.hpp"
#include "hartwave/analysis/failure.hpp"

int main(int argc, char** argv) {
  using namespace hartwave;
  constexpr int kExitDone = 0;
  constexpr int kExitDeviceFailure = 1;
  constexpr int kExitFailure = 2;
  try {
    prepare_standard_streams();
    run_command_line(argc, argv);
    flush_results();
    return kExitDone;
  } catch (const std::exception& error) {
    std::fflush(stdout);
    tell_user(error.what());
    return dynamic_cast<const DeviceFailure*>(&error) != nullptr ? kExitDeviceFailure : kExitFailure;
  }
}
