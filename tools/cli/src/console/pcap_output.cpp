#include "console/pcap_output.hpp"

#include <cerrno>
#include <cstring>

#include "io/process.hpp"

namespace hartwave {

void declare_pcap(Flags& flags, std::string& path) {
  flags.text("--pcap", "OUT", "Also write the frames for Wireshark; - puts them in place of the events", path);
}

PcapOutput::PcapOutput(const std::string& path) : name_(path == kStandardStream ? "standard output" : path) {
  if (path != kStandardStream) {
    if (is_same_file(path, kStandardStream)) {
      throw Failure("standard output carries the events, so --pcap needs a file of its own, or - to replace them");
    }
    file_ = {std::fopen(path.c_str(), "wb"), std::fclose};
  } else if (is_terminal(stdout)) {
    throw Failure("standard output is a terminal: pipe --pcap - to a program, or name a file");
  }
  if (!file_) fail();
  store(PcapEncoder::header());
}

void PcapOutput::go_live() {
  background_.emplace(name_, [this](std::string_view bytes) { store(bytes); });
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
}

void PcapOutput::store(std::string_view bytes) {
  const bool is_written = std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) == bytes.size();
  if (!is_written || std::fflush(file_.get()) != 0) fail();
}

void PcapOutput::fail() const { throw Failure(fmt::format("cannot write to {}: {}", name_, std::strerror(errno))); }

}  // namespace hartwave
