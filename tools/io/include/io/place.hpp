#pragma once

#include <string>
#include <variant>
#include <vector>

#include "formats/endpoint.hpp"

namespace hartwave {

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

  /// What the user must agree to before a session is opened. Empty for a server on this computer.
  [[nodiscard]] std::string risk() const;
  [[nodiscard]] std::string refusal() const { return risk() + ": give --insecure to connect all the same"; }
};
struct SimPlace {
  std::vector<DeviceName> devices;
};
/// What `--loop` names.
using LoopPlace = std::variant<AudioPlace, RawPlace, SerialPlace, HartIpPlace, SimPlace>;

// Each throws Failure.
[[nodiscard]] LoopPlace parse_loop(std::string_view text);
[[nodiscard]] DeviceName parse_device_name(std::string_view text);

}  // namespace hartwave
