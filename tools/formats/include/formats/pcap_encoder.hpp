#pragma once

#include <map>
#include <string>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Turns frames into a pcap file's bytes, as HART-IP packets.
class PcapEncoder {
 public:
  [[nodiscard]] static std::string header();
  /// An event with no date is dated by its time, in 1970.
  [[nodiscard]] std::string record(const FrameEvent& event);

 private:
  [[nodiscard]] std::uint16_t sequence_for(int channel, const std::optional<link::Frame>& frame);

  std::map<std::pair<int, std::optional<link::Master>>, std::uint16_t> sequences_;
};

}  // namespace hartwave
