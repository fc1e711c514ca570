#include "commands/print_events.hpp"

#include "events/analyser.hpp"
#include "system/failure.hpp"

namespace hartwave::tools {

void print_events(AudioSource& source, const AnalysisOptions& analysis, const stack::Catalog& catalog,
                  const RenderOptions& options, const std::function<void(std::string_view)>& print,
                  const std::function<void(const AudioBlock&)>& tap, const EventSink& also) {
  std::string lines;
  std::unique_ptr<Renderer> renderer;
  const auto on_event = [&](const Event& event) {
    renderer->render(event, lines);
    if (also) also(event);
  };
  Analyser analyser{source.format(), analysis, catalog, on_event};
  if (source.is_live()) analyser.go_live();
  renderer = make_renderer(options, analyser.loop_count());
  renderer->begin(lines);

  // What was heard before the source failed is still worth having.
  std::exception_ptr source_failure;
  while (true) {
    if (!lines.empty()) print(lines);
    lines.clear();
    AudioBlock block;
    try {
      block = source.read();
    } catch (const Failure&) {
      source_failure = std::current_exception();
    }
    if (block.samples.empty()) break;
    if (tap) tap(block);
    analyser.push(block);
  }
  renderer->end(analyser.finish(), lines);
  print(lines);
  if (source_failure) std::rethrow_exception(source_failure);
}

}  // namespace hartwave::tools
