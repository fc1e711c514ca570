#include <utility>

#include "commands/commands.hpp"
#include "commands/print_events.hpp"
#include "commands/profile_loading.hpp"
#include "inputs/recording.hpp"
#include "pcap/packet_analyser.hpp"
#include "pcap/pcap_reader.hpp"
#include "pcap/pcap_writer.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

void print(std::string_view lines, const DecodeOptions& options, bool is_live) {
  if (options.pcap_path == kStandardStream) return;
  write_results(lines);
  if (is_live) flush_results();
}

std::unique_ptr<PcapWriter> open_pcap(const DecodeOptions& options) {
  return options.pcap_path.empty() ? nullptr : std::make_unique<PcapWriter>(options.pcap_path);
}

void decode_audio(std::unique_ptr<Input> input, const stack::Catalog& catalog, const DecodeOptions& options) {
  const auto recording = open_recording(std::move(input), options.recording);
  recording->choose_channels(options.analysis.channels);
  const auto pcap = open_pcap(options);

  const auto print_lines = [&](std::string_view lines) {
    recording->make_way();
    print(lines, options, recording->is_live());
  };
  bool has_good_frame = false;
  print_events(*recording, options.analysis, catalog, options.events.render, print_lines, {}, [&](const Event& event) {
    if (pcap) pcap->write(event);
    const auto* const frame = std::get_if<FrameEvent>(&event);
    has_good_frame = has_good_frame || (frame != nullptr && frame->heard.integrity == link::Integrity::kOk);
  });
  if (!has_good_frame) recording->tell_assumptions();
}

void decode_packets(Input& input, const stack::Catalog& catalog, const DecodeOptions& options) {
  const bool is_live = input.pipe() != nullptr;
  const auto pcap = open_pcap(options);
  // How many servers there are is known only at the end, so text allows for several.
  const auto renderer = make_renderer(options.events.render, options.analysis.channels.size() == 1 ? 1 : 2);
  std::string lines;
  renderer->begin(lines);

  PacketAnalyser analyser{options.analysis, catalog, [&](const Event& event) {
                            renderer->render(event, lines);
                            print(std::exchange(lines, {}), options, is_live);
                            if (!pcap) return;
                            pcap->set_start(analyser.start());
                            pcap->write(event);
                          }};
  // What came before a fault in the file is still worth having.
  std::exception_ptr input_failure;
  try {
    read_packets(input, [&](auto date, LinkLayer link, ByteView packet) { analyser.push(date, link, packet); });
  } catch (const Failure&) {
    if (analyser.remembered() == 0) throw;
    input_failure = std::current_exception();
  }
  renderer->end(analyser.finish(), lines);
  print(lines, options, is_live);
  if (input_failure) std::rethrow_exception(input_failure);
}

}  // namespace

void run_decode(const DecodeOptions& options) {
  refuse_to_overwrite(options.path, kStandardStream);
  refuse_to_overwrite(options.path, options.pcap_path);
  for (const std::string& profile : options.events.profiles) refuse_to_overwrite(profile, options.pcap_path);
  const stack::Catalog catalog = load_catalog(options.events.profiles);

  auto input = std::make_unique<Input>(options.path);
  if (!options.recording.sample_format && is_packet_capture(*input)) {
    decode_packets(*input, catalog, options);
  } else {
    decode_audio(std::move(input), catalog, options);
  }
}

}  // namespace hartwave::tools
