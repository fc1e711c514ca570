#pragma once

#include <string>
#include <variant>
#include <vector>

#include "formats/endpoint.hpp"
#include "master/device_rack.hpp"

namespace hartwave {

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
  [[nodiscard]] std::string refusal() const { return risk() + ": give --insecure to connect anyway"; }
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
