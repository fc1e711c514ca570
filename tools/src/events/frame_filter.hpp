#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "events/event.hpp"

namespace hartwave::tools {

/// Chooses frames. One must meet every list that is not empty, by any one of its entries.
struct FrameFilter {
  std::vector<std::string> devices;  ///< Each a polling address, a long address, a tag or a profile's name.
  std::vector<std::uint16_t> commands;
  std::vector<link::FrameKind> kinds;
  std::vector<link::Integrity> integrities;
};

/// Applies a filter to one stream of events.
class FrameChooser {
 public:
  explicit FrameChooser(FrameFilter filter) : filter_(std::move(filter)) {}

  /// Findings always pass.
  [[nodiscard]] bool passes(const Event& event);
  /// How many frames have not passed.
  [[nodiscard]] std::int64_t left_out() const { return left_out_; }

 private:
  [[nodiscard]] bool is_chosen(const FrameEvent& event);
  [[nodiscard]] bool is_chosen_device(const FrameEvent& event);

  FrameFilter filter_;
  std::int64_t left_out_ = 0;
  /// By channel and chosen polling address: the long address by which that device is called from then on.
  std::map<std::pair<int, link::Address>, link::Address> long_addresses_;
};

}  // namespace hartwave::tools
