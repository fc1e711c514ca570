#include <fmt/core.h>

#include <algorithm>

#include "render/phrases.hpp"
#include "render/renderer.hpp"
#include "render/summary.hpp"
#include "text/escape.hpp"
#include "text/utf8.hpp"

namespace hartwave::tools {
namespace {

/// The route's column widens to the longest so far, within these limits.
constexpr std::size_t kLeastRouteWidth = 31;
constexpr std::size_t kMostRouteWidth = 36;
constexpr std::size_t kUnderlineIndent = 4;

/// Appends the phrases after `head`. Those that would pass `width` go on further lines, after `indent` blanks.
void append_folded(std::string& out, const std::string& head, const std::vector<std::string>& phrases,
                   std::size_t indent, std::size_t width) {
  std::string line = head;
  for (const std::string& phrase : phrases) {
    std::string shown = printable(phrase);
    if (&phrase == phrases.data()) {
      line += shown;
    } else if (width == 0 || count_characters(line) + 1 + count_characters(shown) <= width) {
      line += ' ' + shown;
    } else {
      out += line + '\n';
      line = std::string(indent, ' ') + shown.erase(0, shown.find_first_not_of(' '));
    }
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
    route_width_ = std::clamp(count_characters(route), route_width_, kMostRouteWidth);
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
    out += fmt::format("{}! {}: {}\n", margin_of(finding.origin), finding.code, printable(finding.text));
  }

  void end(const Ending& ending, std::string& out) override { out += summary_.text(ending, style_.channels); }

 private:
  [[nodiscard]] std::string margin_of(const Origin& origin) const {
    return fmt::format("{:8.3f}  {}", to_seconds(origin.time),
                       style_.channels ? fmt::format("ch{}  ", origin.channel) : "");
  }

  TextStyle style_;
  std::size_t route_width_ = kLeastRouteWidth;
  Summary summary_;
};

}  // namespace

std::unique_ptr<Renderer> make_text_renderer(const TextStyle& style) { return std::make_unique<TextRenderer>(style); }

}  // namespace hartwave::tools
