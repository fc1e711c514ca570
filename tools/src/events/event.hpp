#pragma once

#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

#include "hartwave/link/heard_frame.hpp"
#include "hartwave/stack/interpreter.hpp"

namespace hartwave::tools {

/// When and on which loop something was heard.
struct Origin {
  Time time;
  int channel = 1;

  bool operator<(const Origin& other) const { return std::tie(time, channel) < std::tie(other.time, other.channel); }
};

struct FrameEvent {
  std::optional<Origin> origin;  ///< A frame that was typed has none.
  link::HeardFrame heard;
  stack::Message message;
  std::optional<unsigned> entry;  ///< Which entry of a log `read` asked for.
};

/// Something wrong with the signal or the conversation.
struct Finding {
  Origin origin;
  std::string code;
  std::string text;  ///< What was measured, and what to do.
};

using Event = std::variant<FrameEvent, Finding>;
using EventSink = std::function<void(const Event&)>;

/// What is known only when the input has ended.
struct Ending {
  struct HeardDevice {
    int channel = 1;
    stack::Device device;
  };

  std::optional<Duration> audio_length;
  std::vector<HeardDevice> devices;
};

}  // namespace hartwave::tools
