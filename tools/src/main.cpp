#include <cstdio>
#include <exception>

#include "command_line.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

int main(int argc, char** argv) {
  using namespace hartwave::tools;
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
