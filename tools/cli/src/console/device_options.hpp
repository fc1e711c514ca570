#pragma once

#include "console/arguments.hpp"
#include "console/event_printer.hpp"

namespace hartwave {

/// What the commands take that ask a device and print what it says.
struct DeviceOptions {
  void declare(Flags& flags) {
    declare_device(flags, device);
    declare_format(flags, format);
    declare_master(flags, master, profiles);
  }

  DeviceChoice device;
  Format format = Format::kText;
  MasterOptions master;
  std::vector<std::string> profiles;
};

}  // namespace hartwave
