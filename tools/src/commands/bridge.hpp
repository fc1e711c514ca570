#pragma once

#include "commands/loop_commands.hpp"

namespace hartwave::tools {

struct BridgeOptions {
  MasterOptions master;
  std::string pty_path;  ///< Empty for none.
  std::optional<Endpoint> hart_ip;
  bool all_addresses = false;
  bool only_subscribers = false;
  bool allows_writes = false;
};
void run_bridge(const BridgeOptions& options);

}  // namespace hartwave::tools
