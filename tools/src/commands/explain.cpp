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
  std::vector<HexLog> logs = typed_bursts(options.hex);
  if (std::ranges::none_of(logs,
                           [](const HexLog& log) { return std::ranges::any_of(log.bursts, &Burst::holds_frames); })) {
    throw Failure(why_no_frames(logs.front()));
  }
  for (HexLog& log : logs) {
    for (const Burst& burst : log.bursts) {
      if (!burst.holds_frames && log.name.empty()) log.notes.push_back(no_frame_in(log, burst));
    }
    std::erase_if(log.bursts, [](const Burst& burst) { return !burst.holds_frames; });
  }
  tell_notes(logs);

  const auto renderer = make_renderer(options.events.render, 1);
  FrameChooser chooser{options.filter};
  std::string lines;
  renderer->begin(lines);
  // Replies are paired with requests by time, so the bursts are timed as if each followed the last at once.
  Time start;
  for (const HexLog& log : logs) {
    for (const Burst& burst : log.bursts) {
      for (const link::HeardFrame& heard : burst.frames(start)) {
        const Event event = FrameEvent{.heard = heard, .message = interpreter.interpret(heard)};
        if (chooser.passes(event)) renderer->render(event, lines);
      }
      start += std::ssize(burst.bytes) * kCharacterTime;
      write_results(std::exchange(lines, {}));
    }
  }

  Ending ending{.frames_left_out = chooser.left_out()};
  for (stack::Device& device : interpreter.devices()) ending.devices.push_back({.device = std::move(device)});
  renderer->end(ending, lines);
  write_results(lines);
}

}  // namespace hartwave::tools
