#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "events/event.hpp"

namespace hartwave::tools {

/// Chooses frames. One must meet every list that is not empty, by any one of its entries.
struct FrameFilter {
  std::vector<std::string> devices;  ///< Each a polling address, a long address, a tag or a profile's name.
  std::vector<std::uint16_t> commands;
  std::vector<link::FrameKind> kinds;
  std::vector<link::Integrity> integrities;

  /// Findings always pass.
  [[nodiscard]] bool passes(const Event& event) const;
};

}  // namespace hartwave::tools
