#include <fmt/format.h>

#include <algorithm>

#include "formats/renderer.hpp"
#include "render/phrases.hpp"
#include "render/summary.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

/// The route's column widens to the longest so far, within these limits.
constexpr std::size_t kMinRouteWidth = 31;
constexpr std::size_t kMaxRouteWidth = 36;
constexpr std::size_t kUnderlineIndent = 4;

/// Appends the phrases after `head`. Those that would pass `width` go on further lines, after `indent` blanks. A phrase
/// is broken at its blanks only if it cannot move down whole.
void append_folded(std::string& out, const std::string& head, const std::vector<std::string>& phrases,
                   std::size_t indent, std::size_t width) {
  std::string line = head;
  const auto fits = [&](std::string_view more) {
    return width == 0 || count_characters(line) + count_characters(more) <= width;
  };
  const auto start_line_with = [&](std::string& text) {
    out += line + '\n';
    line.assign(indent, ' ');
    text.erase(0, text.find_first_not_of(' '));
  };
  for (const std::string& phrase : phrases) {
    const bool is_first = &phrase == phrases.data();
    std::string rest = fmt::format("{}{}", is_first ? "" : " ", printable(phrase));
    if (!is_first && !fits(rest)) start_line_with(rest);
    while (!fits(rest)) {
      std::size_t blank = rest.rfind(' ');
      while (blank != std::string::npos && blank > 0 && !fits(rest.substr(0, blank)))
        blank = rest.rfind(' ', blank - 1);
      if (blank == std::string::npos || blank == 0) break;
      line += rest.substr(0, blank);
      start_line_with(rest.erase(0, blank));
    }
    line += rest;
  }
  out += line + '\n';
}

class TextRenderer : public Renderer {
 public:
  explicit TextRenderer(const TextStyle& style) : style_(style) {}

  void frame(const FrameEvent& event, std::string& out) override {
    summary_.count(event);
    const std::string margin = event.origin ? margin_of(*event.origin) : "";
    const std::string command = event.message.frame ? std::to_string(event.message.command) : "?";
    const std::string route = printable(route_of(event.message));
    route_width_ = std::clamp(count_characters(route), route_width_, kMaxRouteWidth);
    const std::string head = fmt::format("{}{:{}} {:>3} ", margin, route, route_width_, command);
    const std::size_t indent = margin.size() + kUnderlineIndent;
    // A narrow terminal has no room for a column of phrases beside the route.
    const std::size_t head_width = count_characters(head);
    append_folded(out, head, gist_of(event, !style_.detail), style_.width >= 2 * head_width ? head_width : indent,
                  style_.width);

    const std::string blanks(indent, ' ');
    if (style_.detail) {
      for (const std::string& line : details_of(event)) out += blanks + printable(line) + '\n';
    }
    // The bytes are all that a damaged frame has to show.
    if (style_.hex || event.heard.integrity == link::Integrity::kDamaged) {
      append_folded(out, blanks, hex_of(event.heard), indent, style_.width);
    }
  }

  void finding(const Finding& finding, std::string& out) override {
    summary_.count(finding);
    const std::string margin = margin_of(finding.origin);
    append_folded(out, margin + "! ", {finding.code + ": " + finding.text}, margin.size() + 2, style_.width);
  }

  void end(const Ending& ending, std::string& out) override { out += summary_.text(ending, style_.channels); }

 private:
  [[nodiscard]] std::string margin_of(const Origin& origin) const {
    return fmt::format("{:8.3f}  {}", to_seconds(origin.time),
                       style_.channels ? fmt::format("ch{}  ", origin.channel) : "");
  }

  TextStyle style_;
  std::size_t route_width_ = kMinRouteWidth;
  Summary summary_;
};

}  // namespace

std::unique_ptr<Renderer> make_text_renderer(const TextStyle& style) { return std::make_unique<TextRenderer>(style); }

}  // namespace hartwave
