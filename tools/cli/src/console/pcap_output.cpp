#include "console/pcap_output.hpp"

#include "console/arguments.hpp"
#include "io/process.hpp"

namespace hartwave {
namespace {

OutputFile open_capture(const std::string& path, bool is_live) {
  if (path != kStandardStream && is_same_file(path, kStandardStream))
    throw Failure("standard output carries the events, so --pcap needs a file of its own, or - to replace them");
  if (path == kStandardStream && is_terminal(stdout))
    throw Failure("standard output is a terminal: pipe --pcap - to a program, or name a file");
  return open_output(path, {.is_live = is_live});
}

}  // namespace

void declare_pcap(Flags& flags, std::string& path) {
  flags.text("--pcap", "OUT", "Also write the frames for Wireshark; - puts them in place of the events", path);
}

PcapOutput::PcapOutput(const std::string& path, bool is_live) : file_(open_capture(path, is_live)) {
  store(PcapEncoder::header());
}

void PcapOutput::go_live() {
  background_.emplace(file_.name(), [this](std::string_view bytes) { store(bytes); });
}

void PcapOutput::write(const Event& event) {
  const auto* const frame = std::get_if<FrameEvent>(&event);
  if (frame == nullptr) return;
  const std::string record = encoder_.record(*frame);
  background_ ? background_->write(record) : store(record);
}

void PcapOutput::check() {
  if (background_) background_->write({});
}

void PcapOutput::finish() {
  if (background_) background_->finish();
  file_.finish();
}

void PcapOutput::store(std::string_view bytes) {
  file_.write(bytes);
  file_.flush();
}

}  // namespace hartwave
