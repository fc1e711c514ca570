#pragma once

#include "flags/declarations.hpp"
#include "formats/renderer.hpp"

namespace hartwave {

enum class Format { kText, kJson, kCsv };

struct PrintOptions {
  Format format = Format::kText;
  bool detail = false;  ///< Text only, as is `hex`: the other formats always have both.
  bool hex = false;
  bool only_episodes = false;
};

void declare_format(Flags& flags, Format& format);
void declare_episodes(Flags& flags, PrintOptions& options);
void declare_printing(Flags& flags, PrintOptions& options);

[[nodiscard]] TextStyle text_style(const PrintOptions& options, bool has_several_loops);

/// Writes events as they come, by default to standard output with no delay.
class EventPrinter {
 public:
  using Write = std::function<void(std::string_view)>;

  EventPrinter(const PrintOptions& options, bool has_several_loops, Write write);
  /// `text`, if there is one, takes the place of the usual text renderer.
  explicit EventPrinter(Format format, std::unique_ptr<Renderer> text = {});

  void print(const Event& event);
  [[nodiscard]] EventSink sink() {
    return [this](const Event& event) { print(event); };
  }
  void end(const Ending& ending);

 private:
  void begin();

  std::unique_ptr<Renderer> renderer_;
  bool only_episodes_ = false;
  Write write_;
  std::string lines_;
};

}  // namespace hartwave
