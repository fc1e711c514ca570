#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace hartwave::tools {

enum class Fault {
  kNoSignal,
  kWeakSignal,
  kClipping,
  kHum,
  kInterference,
  kDropout,
  kOffTolerance,
  kWrongFraming,
  kWrongSampleRate,
  kNoReply,
  kLateReply,
  kCollision,
  kCarrierCut,
  kStuckCarrier,
  kWrongBitRate,
  kNoFrames,
};

/// A finding's `code`.
[[nodiscard]] constexpr std::string_view code_of(Fault fault) {
  constexpr std::array kCodes{"no-signal",         "weak-signal",   "clipping",       "hum",
                              "interference",      "dropout",       "off-tolerance",  "wrong-framing",
                              "wrong-sample-rate", "no-reply",      "late-reply",     "collision",
                              "carrier-cut",       "stuck-carrier", "wrong-bit-rate", "no-frames"};
  return kCodes.at(static_cast<std::size_t>(fault));
}

/// What a check has against a loop. It may say so again and again: the Diagnostician passes on the first.
struct Complaint {
  Fault fault;
  std::string text;  ///< What was measured, and what to do.

  bool operator==(const Complaint&) const = default;
};

using Complaints = std::vector<Complaint>;

}  // namespace hartwave::tools
