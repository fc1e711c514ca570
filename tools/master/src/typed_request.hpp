#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hartwave/stack/host.hpp"

namespace hartwave {

struct TypedRequest {
  std::uint16_t number = 0;
  const stack::Command* command = nullptr;  ///< Null if no profile knows it.
  Bytes data;
};

/// Adds to the settings that were typed for a command.
using Completion = std::function<void(const stack::Command&, std::vector<stack::Setting>&)>;

/// The request that a command's number or name means to this device. Its data is `data`, or else the "field=value"
/// settings as the profile lays them out. Throws Failure.
[[nodiscard]] TypedRequest parse_request(const stack::Contact& device, const std::string& command,
                                         const std::vector<std::string>& settings,
                                         const std::optional<Bytes>& data = {}, const Completion& complete = {});

}  // namespace hartwave
