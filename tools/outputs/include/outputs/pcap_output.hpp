#pragma once

#include <functional>
#include <optional>

#include "formats/pcap_encoder.hpp"
#include "io/output_file.hpp"
#include "outputs/background_writer.hpp"
#include "outputs/output.hpp"

namespace hartwave {

/// Writes frames to a pcap file or a pipe, each as soon as it is known.
class PcapOutput final : public Output {
 public:
  /// `open` opens that path. A named pipe is opened at once, since it waits for its reader.
  PcapOutput(const std::string& path, std::function<OutputFile()> open, Pace pace);

  void begin(const StreamInfo& stream) override;
  void add(const Event& event) override;
  void advance(const Origin& now) override;
  void finish(const Ending& ending) override;

 private:
  void write(std::string_view bytes);
  void store(std::string_view bytes);

  std::function<OutputFile()> open_;
  Pace pace_;
  std::optional<OutputFile> file_;
  PcapEncoder encoder_;
  std::optional<BackgroundWriter> background_;
};

}  // namespace hartwave
