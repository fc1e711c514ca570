#pragma once

#include "flags/declarations.hpp"
#include "outputs/terminal_output.hpp"

namespace hartwave {

enum class Format { kText, kJson, kCsv };

struct PrintOptions {
  Format format = Format::kText;
  bool detail = false;  ///< Text only, as is `hex`: the other formats always have both.
  bool hex = false;
  bool only_episodes = false;
  bool has_summary = true;
};

void declare_format(Flags& flags, Format& format);
void declare_episodes(Flags& flags, PrintOptions& options);
void declare_printing(Flags& flags, PrintOptions& options);

[[nodiscard]] TextStyle text_style(const PrintOptions& options, bool has_several_loops);

/// For standard output. `text`, if there is one, takes the place of the usual text renderer.
[[nodiscard]] TerminalOutput::Options terminal_options(const PrintOptions& options, Pace pace,
                                                       std::function<std::unique_ptr<Renderer>()> text = {});

/// The terminal alone, for a command that has no other output.
class EventPrinter {
 public:
  EventPrinter(const PrintOptions& options, bool has_several_loops);
  /// Prints each event at once. In text, it uses that renderer.
  EventPrinter(Format format, std::function<std::unique_ptr<Renderer>()> text);

  [[nodiscard]] EventSink sink() {
    return [this](const Event& event) { terminal_.add(event); };
  }
  void end(const Ending& ending) { terminal_.finish(ending); }

 private:
  TerminalOutput terminal_;
};

}  // namespace hartwave
