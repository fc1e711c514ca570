#pragma once

#include "console/live_console.hpp"
#include "flags/flags.hpp"
#include "formats/pcap_encoder.hpp"
#include "io/output_file.hpp"

namespace hartwave {

void declare_pcap(Flags& flags, std::string& path);

/// Writes frames to a pcap file or a pipe, each as soon as it is known. Every call throws Failure.
class PcapOutput {
 public:
  /// `path` may be kStandardStream. A named pipe is waited on until it has a reader.
  PcapOutput(const std::string& path, bool is_live);

  /// From now on it writes from a thread of its own, so that a slow reader holds up nothing.
  void go_live();
  void write(const Event& event);
  /// Throws Failure if a live write has failed.
  void check();
  void finish();

 private:
  void store(std::string_view bytes);

  OutputFile file_;
  PcapEncoder encoder_;
  std::optional<LiveConsole> background_;
};

}  // namespace hartwave
