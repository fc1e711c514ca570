#include "io/medium.hpp"

namespace hartwave {

std::unique_ptr<Medium> open_line(const LoopOptions& options, Side side, const link::FrameSink& monitor) {
  const LoopPlace place = parse_loop(options.place);
  if (const auto* const audio = std::get_if<AudioPlace>(&place)) return open_audio(*audio, options, monitor);
  if (const auto* const raw = std::get_if<RawPlace>(&place)) return open_raw(*raw, options, side, monitor);
  if (const auto* const serial = std::get_if<SerialPlace>(&place)) return open_serial(*serial, options, monitor);
  return nullptr;
}

}  // namespace hartwave
