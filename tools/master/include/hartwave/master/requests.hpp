#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hartwave/link/frame.hpp"

namespace hartwave {

/// Selects a device. With neither an address nor a tag, selects the device at polling address 0.
struct DeviceChoice {
  std::optional<link::Address> address;
  std::string tag;
};

/// What to send.
struct CommandRequest {
  std::string command;              ///< Its number or its name.
  std::vector<std::string> fields;  ///< Each as "field=value". A write reads omitted fields from the device.
  std::optional<Bytes> data;        ///< Raw data, used instead of the fields. Not checked.
};

}  // namespace hartwave
