#include "console/event_printer.hpp"

#include "console/console.hpp"
#include "io/system_clock.hpp"

namespace hartwave {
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

TerminalOutput::Options terminal_options(const PrintOptions& options, Pace pace,
                                         std::function<std::unique_ptr<Renderer>()> text) {
  const auto make_renderer = [options, text = std::move(text)](bool has_several_loops) {
    if (options.format == Format::kJson) return make_json_renderer();
    if (options.format == Format::kCsv) return make_csv_renderer();
    return text ? text() : make_text_renderer(text_style(options, has_several_loops));
  };
  return {.make_renderer = make_renderer,
          .write = pace == Pace::kFile ? write_results : write_results_now,
          .write_status = [](std::string_view line) { std::fwrite(line.data(), 1, line.size(), message_stream()); },
          .only_episodes = options.only_episodes,
          .has_summary = options.has_summary,
          .is_live = pace == Pace::kLive};
}

EventPrinter::EventPrinter(const PrintOptions& options, bool has_several_loops)
    : terminal_(terminal_options(options, Pace::kFile)) {
  terminal_.begin({.has_several_loops = has_several_loops});
}

EventPrinter::EventPrinter(Format format, std::function<std::unique_ptr<Renderer>()> text)
    : terminal_(terminal_options({format}, Pace::kPipe, std::move(text))) {
  terminal_.begin({});
}

}  // namespace hartwave
