#include "console/event_printer.hpp"

#include "console/console.hpp"
#include "io/system_clock.hpp"

namespace hartwave {
namespace {

std::unique_ptr<Renderer> make_renderer(const PrintOptions& options, bool has_several_loops) {
  if (options.format == Format::kJson) return make_json_renderer();
  if (options.format == Format::kCsv) return make_csv_renderer();
  return make_text_renderer(text_style(options, has_several_loops));
}

}  // namespace

void declare_format(Flags& flags, Format& format) {
  flags.choice<Format>("--format", "How to print events (default text)", format,
                       {{"text", Format::kText}, {"json", Format::kJson}, {"csv", Format::kCsv}});
}

TextStyle text_style(const PrintOptions& options, bool has_several_loops) {
  return {options.detail, options.hex, has_several_loops, terminal_width(), local_offset, options.only_episodes};
}

void declare_episodes(Flags& flags, PrintOptions& options) {
  flags.toggle("--episodes", options.only_episodes, "Print only the episodes and the devices' states");
}

void declare_printing(Flags& flags, PrintOptions& options) {
  declare_format(flags, options.format);
  flags.toggle("--detail", options.detail, "In text, show every field and the signal's measurements");
  flags.toggle("--hex", options.hex, "In text, show each frame's bytes");
}

EventPrinter::EventPrinter(const PrintOptions& options, bool has_several_loops, Write write)
    : renderer_(make_renderer(options, has_several_loops)),
      only_episodes_(options.only_episodes),
      write_(std::move(write)) {
  begin();
}

EventPrinter::EventPrinter(Format format, std::unique_ptr<Renderer> text)
    : renderer_(text && format == Format::kText ? std::move(text) : make_renderer({format}, false)),
      write_(write_results_now) {
  begin();
}

void EventPrinter::begin() {
  renderer_->begin(lines_);
  write_(lines_);
}

void EventPrinter::print(const Event& event) {
  if (only_episodes_ && (std::holds_alternative<FrameEvent>(event) || std::holds_alternative<Finding>(event))) return;
  lines_.clear();
  renderer_->render(event, lines_);
  write_(lines_);
}

void EventPrinter::end(const Ending& ending) {
  lines_.clear();
  renderer_->end(ending, lines_);
  write_(lines_);
}

}  // namespace hartwave
