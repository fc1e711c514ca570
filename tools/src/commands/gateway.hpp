#pragma once

#include <optional>
#include <string>
#include <vector>

#include "loops/loop_options.hpp"

namespace hartwave::tools {

/// Each path is empty for none.
struct GatewayOptions {
  std::string config_path;
  bool only_prints_map = false;
  std::optional<double> diagnostics_every_s;

  std::string rtu_path;
  std::string ascii_path;
  std::optional<Endpoint> tcp;

  LoopOptions loop;
  std::vector<std::string> profiles;
  bool allows_writes = false;
  std::string version;
};
void run_gateway(const GatewayOptions& options);

}  // namespace hartwave::tools
