#include "pcap/pcap_writer.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>

#include "pcap/frame_messages.hpp"
#include "pcap/packets.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

// The format is a header and a list of records, so writing it takes no library.
namespace hartwave::tools {
namespace {

using std::chrono::microseconds;

constexpr std::uint32_t kMagic = 0xA1B2C3D4;
constexpr std::uint32_t kVersion = 4U << 16U | 2U;  ///< 2.4
constexpr std::uint32_t kLongestPacketBytes = 65535;
constexpr std::uint32_t kRawIp = 101;
constexpr std::uint16_t kMasterPort = 49152;

/// Low byte first.
std::string words(std::initializer_list<std::uint64_t> numbers) {
  std::string bytes;
  for (const std::uint64_t number : numbers) {
    for (int place = 0; place < 4; ++place) bytes.push_back(static_cast<char>(number >> (8 * place)));
  }
  return bytes;
}

std::string record_of(microseconds date, const Bytes& packet) {
  const auto date_us = static_cast<std::uint64_t>(std::max(date, microseconds{}).count());
  return words({date_us / 1'000'000, date_us % 1'000'000, packet.size(), packet.size()}) +
         std::string{packet.begin(), packet.end()};
}

/// 192.0.2.0/24 is set aside for examples.
SocketAddress address_of(link::Master master) {
  return {{192, 0, 2, static_cast<std::uint8_t>(master == link::Master::kPrimary ? 1 : 2)}, kMasterPort};
}

[[noreturn]] void fail_to_write(const std::string& name) {
  throw Failure(fmt::format("cannot write to {}: {}", name, std::strerror(errno)));
}

}  // namespace

PcapWriter::PcapWriter(const std::string& path)
    : name_(path == kStandardStream ? "standard output" : path), file_(stdout, std::fflush) {
  if (path != kStandardStream) {
    if (is_same_file(path, kStandardStream)) {
      throw Failure("standard output carries the events, so --pcap needs a file of its own, or - to replace them");
    }
    file_ = {std::fopen(path.c_str(), "wb"), std::fclose};
  } else if (is_terminal(stdout)) {
    throw Failure("standard output is a terminal: pipe --pcap - to a program, or name a file");
  }
  if (!file_) fail_to_write(name_);
  store(words({kMagic, kVersion, 0, 0, kLongestPacketBytes, kRawIp}));
}

void PcapWriter::go_live() {
  start_ = std::chrono::floor<microseconds>(std::chrono::system_clock::now().time_since_epoch());
  background_.emplace(name_, [this](std::string_view bytes) { store(bytes); });
}

void PcapWriter::write(const Event& event) {
  const auto* const frame_event = std::get_if<FrameEvent>(&event);
  if (frame_event == nullptr) return;
  const Origin origin = frame_event->origin.value_or(Origin{});
  const std::optional<link::Frame>& frame = frame_event->message.frame;

  const SocketAddress devices{host_of_channel(origin.channel), hart_ip::kUsualPort};
  const SocketAddress master = address_of(frame ? frame->master : link::Master::kPrimary);
  const Bytes payload = to_bytes(message_for(frame_event->heard, sequence_for(origin.channel, frame)));
  const bool is_request = frame && frame->kind == link::FrameKind::kRequest;
  const std::string record =
      record_of(start_ + std::chrono::round<microseconds>(origin.time.time_since_epoch()),
                is_request ? udp_packet(master, devices, payload) : udp_packet(devices, master, payload));
  if (background_) {
    background_->write(record);
  } else {
    store(record);
  }
}

void PcapWriter::check() {
  if (background_) background_->write({});
}

void PcapWriter::finish() {
  if (background_) background_->finish();
}

void PcapWriter::store(std::string_view bytes) {
  const bool is_written = std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) == bytes.size();
  if (!is_written || std::fflush(file_.get()) != 0) fail_to_write(name_);
}

// A reply has the number of its master's last request. Bursts are counted by themselves.
std::uint16_t PcapWriter::sequence_for(int channel, const std::optional<link::Frame>& frame) {
  if (!frame) return 0;
  if (frame->kind == link::FrameKind::kBurst) return ++sequences_[{channel, std::nullopt}];
  std::uint16_t& sequence = sequences_[{channel, frame->master}];
  return frame->kind == link::FrameKind::kRequest ? ++sequence : sequence;
}

}  // namespace hartwave::tools
