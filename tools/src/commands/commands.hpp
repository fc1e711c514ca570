#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "audio/card_input.hpp"
#include "events/analysis_options.hpp"
#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/dsp/modulator.hpp"
#include "inputs/recording_options.hpp"
#include "net/endpoint.hpp"
#include "render/renderer.hpp"

// Each command is its options and a function that runs it, which throws Failure. None knows how flags are spelt.
namespace hartwave::tools {

/// What every command that prints events takes.
struct EventOptions {
  RenderOptions render;
  std::vector<std::string> profiles;  ///< Names and files.
};

struct DecodeOptions {
  std::string path;
  RecordingOptions recording;
  AnalysisOptions analysis;
  std::string pcap_path;  ///< Empty for none.
  EventOptions events;
};
void run_decode(const DecodeOptions& options);

struct ListenOptions {
  CardInputOptions input;
  AnalysisOptions analysis;  ///< No channel means the first.
  std::string record_path;   ///< Empty for no recording.
  std::string pcap_path;     ///< Empty for none.
  std::optional<Endpoint> web;
  EventOptions events;
};
void run_listen(const ListenOptions& options);

void run_soundcards();

struct ExplainOptions {
  std::vector<std::string> hex;
  EventOptions events;
  FrameFilter filter;
};
void run_explain(const ExplainOptions& options);

struct EncodeOptions {
  std::vector<std::string> hex;
  std::string output_path;
  std::vector<std::string> profiles;
  int sample_rate_hz = kUsualSampleRateHz;
  int preambles = link::kUsualPreambles;  ///< For a burst that was typed with none.
  double pause_s = 0.1;                   ///< Before, between and after the bursts.
  dsp::Transmitter transmitter;
  double tolerance = 0;  ///< Each burst's tones and bit rate are off by at most this share.
  dsp::LoopFaults faults;
  std::uint64_t seed = 1;
};
void run_encode(const EncodeOptions& options);

struct ModemRxOptions {
  std::string path;            ///< Empty for the sound card.
  RecordingOptions recording;  ///< Its rate is the sound card's too.
  CardInputOptions input;
  int channel = 1;
  dsp::Framing framing;
};
void run_modem_rx(const ModemRxOptions& options);

struct ModemTxOptions {
  std::string output_path;  ///< Empty for the sound card.
  std::string card_name;
  int sample_rate_hz = kUsualSampleRateHz;
  dsp::Transmitter transmitter{.lead_bits = 24, .tail_bits = 4};  ///< With no preamble, receivers need more carrier.
};
void run_modem_tx(const ModemTxOptions& options);

struct ProfilesOptions {
  std::string name;  ///< A name or a file. Empty for the list.
};
void run_profiles(const ProfilesOptions& options);

}  // namespace hartwave::tools
