#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "audio/sample_format.hpp"
#include "hartwave/dsp/modulator.hpp"
#include "net/endpoint.hpp"

namespace hartwave::tools {

/// NAME[@ADDRESS]
struct DeviceName {
  std::string profile;
  unsigned polling_address = 0;

  [[nodiscard]] std::string text() const { return profile + '@' + std::to_string(polling_address); }
};

struct AudioPlace {
  std::string card;  ///< As choose_sound_cards takes it.
};
struct RawPlace {
  std::string input_path;
  std::string output_path;
};
struct SerialPlace {
  std::string path;
};
struct HartIpPlace {
  Endpoint server;
};
struct SimPlace {
  std::vector<DeviceName> devices;
};
/// What `--loop` names.
using LoopPlace = std::variant<AudioPlace, RawPlace, SerialPlace, HartIpPlace, SimPlace>;

// Each throws Failure.
[[nodiscard]] LoopPlace parse_loop(std::string_view text);
[[nodiscard]] DeviceName parse_device_name(std::string_view text);

/// Each path is empty for none.
struct SimulationFiles {
  std::string scenario_path;
  std::string state_path;
};

struct LoopOptions {
  std::optional<LoopPlace> place;

  // For the loops that carry samples.
  std::optional<int> sample_rate_hz;
  dsp::Transmitter transmitter;
  std::optional<double> latency_ms;  ///< How far the output is kept ahead of the input.
  bool lacks_echo = false;
  std::string key_port;  ///< The serial port whose RTS is on while sending. Empty for none.
  SampleFormat sample_format = SampleFormat::kS16;

  std::optional<Transport> transport;  ///< By default TCP, or UDP if that cannot connect.
  SimulationFiles simulation;

  /// Holds a loop with no clock of its own to the wall's even during transactions, for a program that never idles.
  bool is_real_time = false;
};

}  // namespace hartwave::tools
