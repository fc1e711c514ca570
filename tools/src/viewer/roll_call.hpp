#pragma once

#include <map>
#include <string>

#include "diagnosis/talkers.hpp"

namespace hartwave::tools {

/// Who has been heard so far, where there is no Ending to say so: on a live page, and in a packet capture.
class RollCall {
 public:
  explicit RollCall(Scale scale) : scale_(scale) {}

  void count(const FrameEvent& event);
  /// Valid while the frames' profiles live.
  [[nodiscard]] std::string record() const;

 private:
  struct Loop {
    Talkers talkers;
    std::map<link::Address, stack::Device> devices;
  };

  Scale scale_;
  std::map<int, Loop> loops_;  ///< By channel.
};

}  // namespace hartwave::tools
