#include <algorithm>
#include <utility>

#include "commands/commands.hpp"
#include "commands/profile_loading.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "text/typed_bursts.hpp"

namespace hartwave::tools {

void run_explain(const ExplainOptions& options) {
  stack::Interpreter interpreter{load_catalog(options.events.profiles)};
  const std::vector<HexLog> logs = typed_bursts(options.hex);
  const auto has_frame = [](const Burst& burst) { return !link::frames_in(burst.bytes).empty(); };
  if (std::ranges::none_of(logs, [&](const HexLog& log) { return std::ranges::any_of(log.bursts, has_frame); })) {
    throw Failure(no_frame_in(logs.front(), logs.front().bursts.front()));
  }

  const auto renderer = make_renderer(options.events.render, 1);
  FrameChooser chooser{options.filter};
  std::string lines;
  renderer->begin(lines);
  // Replies are paired with requests by time, so the bursts are timed as if each followed the last at once.
  Time start;
  for (const HexLog& log : logs) {
    for (const Burst& burst : log.bursts) {
      const std::vector<link::HeardFrame> frames = link::frames_in(burst.bytes, start);
      if (frames.empty()) tell_user(no_frame_in(log, burst));
      for (const link::HeardFrame& heard : frames) {
        const Event event = FrameEvent{.heard = heard, .message = interpreter.interpret(heard)};
        if (chooser.passes(event)) renderer->render(event, lines);
      }
      start += std::ssize(burst.bytes) * kCharacterTime;
      write_results(std::exchange(lines, {}));
    }
  }

  Ending ending;
  for (stack::Device& device : interpreter.devices()) ending.devices.push_back({.device = std::move(device)});
  renderer->end(ending, lines);
  write_results(lines);
}

}  // namespace hartwave::tools
