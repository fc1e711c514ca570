#include "files/pcap_reader.hpp"

#include <fmt/format.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <array>
#include <memory>

#include "hartwave/analysis/failure.hpp"
#include "io/shared_library.hpp"
#include "stack/byte_order.hpp"

namespace hartwave {
namespace {

/// Loaded on demand: normal linking of libpcap and its dependencies would slow the start of every command.
struct Libpcap {
  FindFunction library = load_library("libpcap", {"libpcap.so.0.8", "libpcap.so.1", "libpcap.A.dylib"});
#ifdef pcap_fopen_offline  // It is a macro on Windows.
  static pcap_t* open(std::FILE* stream, char* cause) { return pcap_fopen_offline(stream, cause); }
#else
  decltype(&pcap_fopen_offline) open = HARTWAVE_FUNCTION(library, pcap_fopen_offline);
#endif
  decltype(&pcap_datalink) link_type = HARTWAVE_FUNCTION(library, pcap_datalink);
  decltype(&pcap_next_ex) next = HARTWAVE_FUNCTION(library, pcap_next_ex);
  decltype(&pcap_geterr) error = HARTWAVE_FUNCTION(library, pcap_geterr);
  decltype(&pcap_close) close = HARTWAVE_FUNCTION(library, pcap_close);
};

LinkLayer layer_of(int link_type, const std::string& name) {
  switch (link_type) {
    case DLT_EN10MB:
      return LinkLayer::kEthernet;
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
      return LinkLayer::kRawIp;
    case DLT_NULL:
    case DLT_LOOP:
      return LinkLayer::kLoopback;
    case DLT_LINUX_SLL:
      return LinkLayer::kLinuxCooked;
    case DLT_LINUX_SLL2:
      return LinkLayer::kLinuxCooked2;
    default:
      throw Failure(fmt::format("cannot read {}: its link type is {}, and not Ethernet, IP, loopback or Linux cooked",
                                name, link_type));
  }
}

}  // namespace

bool is_packet_capture(Input& input) {
  // pcap in microseconds and in nanoseconds, each in both byte orders, and pcapng.
  constexpr std::array<std::uint32_t, 5> kMagics{0xA1B2C3D4, 0xD4C3B2A1, 0xA1B23C4D, 0x4D3CB2A1, 0x0A0D0D0A};
  const Bytes beginning = input.peek(4);
  return beginning.size() == 4 && std::ranges::count(kMagics, number_at(beginning, 0, 4)) != 0;
}

PacketReader open_packets(Input& input) {
  const Libpcap libpcap;
  std::array<char, PCAP_ERRBUF_SIZE> cause{};
  pcap_t* const opened = libpcap.open(input.stream(), cause.data());
  if (opened == nullptr) throw Failure(fmt::format("cannot read {}: {}", input.name(), cause.data()));
  const std::shared_ptr<pcap_t> capture{opened, libpcap.close};
  input.leave_closing_to_reader();

  return [libpcap, capture, &input, link = layer_of(libpcap.link_type(opened), input.name())](const PacketSink& sink) {
    pcap_pkthdr* header = nullptr;
    const std::uint8_t* bytes = nullptr;
    const int result = libpcap.next(capture.get(), &header, &bytes);
    if (result == PCAP_ERROR_BREAK) return false;
    if (result != 1)
      throw Failure(fmt::format("cannot read all of {}: {}", input.name(), libpcap.error(capture.get())));
    // pcapng can hold dates that would overflow a count of microseconds.
    const std::chrono::seconds seconds{std::clamp<std::int64_t>(header->ts.tv_sec, 0, UINT32_MAX)};
    sink(seconds + std::chrono::microseconds{header->ts.tv_usec}, link, {bytes, header->caplen});
    return true;
  };
}

}  // namespace hartwave
