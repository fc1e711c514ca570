#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "commands/commands.hpp"
#include "commands/profile_loading.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "text/hex.hpp"
#include "text/typed_bursts.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kMostQuotedBytes = 12;

std::string no_frame_in(ByteView burst) {
  return fmt::format("no HART frame in {}{}: a frame starts with a delimiter such as 02, 06, 82 or 86",
                     to_hex(burst.first(std::min(burst.size(), kMostQuotedBytes)), " "),
                     burst.size() > kMostQuotedBytes ? " …" : "");
}

}  // namespace

void run_explain(const ExplainOptions& options) {
  stack::Interpreter interpreter{load_catalog(options.events.profiles)};
  const std::vector<Bytes> bursts = typed_bursts(options.hex);
  if (std::ranges::all_of(bursts, [](const Bytes& burst) { return link::frames_in(burst).empty(); })) {
    throw Failure(no_frame_in(bursts.front()));
  }

  const auto renderer = make_renderer(options.events.render, 1);
  std::string lines;
  renderer->begin(lines);
  // Replies are paired with requests by time, so the bursts are timed as if each followed the last at once.
  Time start;
  for (const Bytes& burst : bursts) {
    const std::vector<link::HeardFrame> frames = link::frames_in(burst, start);
    if (frames.empty()) tell_user(no_frame_in(burst));
    for (const link::HeardFrame& heard : frames) {
      renderer->frame({.heard = heard, .message = interpreter.interpret(heard)}, lines);
    }
    start += std::ssize(burst) * kCharacterTime;
    write_results(std::exchange(lines, {}));
  }

  Ending ending;
  for (stack::Device& device : interpreter.devices()) ending.devices.push_back({.device = std::move(device)});
  renderer->end(ending, lines);
  write_results(lines);
}

}  // namespace hartwave::tools
