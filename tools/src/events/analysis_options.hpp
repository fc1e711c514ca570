#pragma once

#include <optional>
#include <vector>

#include "events/frame_filter.hpp"

namespace hartwave::tools {

struct AnalysisOptions {
  std::vector<int> channels;           ///< Those to decode, counting from 1. None means all.
  std::optional<double> full_scale_v;  ///< In place of AudioFormat::full_scale_v.
  FrameFilter filter;                  ///< Findings and talkers still rest on every frame.
};

}  // namespace hartwave::tools
