#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

#include "hartwave/link/heard_frame.hpp"
#include "hartwave/stack/interpreter.hpp"

namespace hartwave {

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
  std::optional<unsigned> entry;     ///< Which entry of a log `read` asked for.
  std::optional<double> level_mvpp;  ///< The burst's level on the loop, if the input's full scale is known.
};

/// Something wrong with the signal or the conversation.
struct Finding {
  Origin origin;
  std::string code;
  std::string text;  ///< What was measured, and what to do.
};

using Event = std::variant<FrameEvent, Finding>;
using EventSink = std::function<void(const Event&)>;

/// All that one master or one device has sent.
struct Talker {
  /// Of frames that are not damaged.
  struct Means {
    double level_dbfs = 0;
    std::optional<double> level_mvpp;
    double mark_hz = 0;
    double space_hz = 0;
    double baud = 0;
  };
  /// From the end of a request to the start of the reply's carrier.
  struct ReplyTimes {
    Duration least{};
    Duration mean{};
    Duration most{};
  };

  int channel = 1;
  std::string name;  ///< "primary master", or a device's label.
  std::int64_t frames = 0;
  std::int64_t errors = 0;   ///< Frames that were damaged or had to be repaired.
  std::int64_t retries = 0;  ///< Requests that a master repeated, or that a device had to be sent again.
  std::optional<Means> signal;
  std::optional<ReplyTimes> reply_times;
};

/// What is known only when the input has ended.
struct Ending {
  struct HeardDevice {
    int channel = 1;
    stack::Device device;
  };

  std::optional<Duration> audio_length;
  std::vector<HeardDevice> devices;
  std::vector<Talker> talkers;
  std::int64_t frames_left_out = 0;  ///< By a filter, or by the choice of channels in a packet capture.
};

}  // namespace hartwave
