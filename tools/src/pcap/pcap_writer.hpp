#pragma once

#include <chrono>
#include <cstdio>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "events/event.hpp"
#include "system/live_console.hpp"

namespace hartwave::tools {

/// Writes frames as HART-IP packets to a pcap file or a pipe, each as soon as it is known. Every call throws Failure.
class PcapWriter {
 public:
  /// `path` may be kStandardStream. A named pipe is waited on until it has a reader.
  explicit PcapWriter(const std::string& path);

  /// The date of the events' time 0, as the time since 1970. Until it is set, a packet's time is its event's.
  void set_start(std::chrono::microseconds start) { start_ = start; }
  /// Makes now the start, and from now on writes from a thread of its own, so that a slow reader holds up nothing.
  void go_live();

  void write(const Event& event);
  /// Throws Failure if a live write has failed.
  void check();
  void finish();

 private:
  void store(std::string_view bytes);
  [[nodiscard]] std::uint16_t sequence_for(int channel, const std::optional<link::Frame>& frame);

  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::chrono::microseconds start_{};
  std::map<std::pair<int, std::optional<link::Master>>, std::uint16_t> sequences_;
  std::optional<LiveConsole> background_;
};

}  // namespace hartwave::tools
