#include "render/renderer.hpp"

#include "system/platform.hpp"

namespace hartwave::tools {

std::unique_ptr<Renderer> make_renderer(const RenderOptions& options, std::size_t loop_count) {
  if (options.format == Format::kJson) return make_json_renderer();
  if (options.format == Format::kCsv) return make_csv_renderer();
  return make_text_renderer(
      {.detail = options.detail, .hex = options.hex, .channels = loop_count > 1, .width = terminal_width()});
}

}  // namespace hartwave::tools
