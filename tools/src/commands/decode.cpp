#include "audio/file_reader.hpp"
#include "commands/commands.hpp"
#include "commands/print_events.hpp"
#include "commands/profile_loading.hpp"
#include "system/console.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {

void run_decode(const DecodeOptions& options) {
  refuse_to_overwrite(options.path, kStandardStream);
  const stack::Catalog catalog = load_catalog(options.events.profiles);
  FileReader recording{options.path};
  for (const int channel : options.channels) recording.require_channel(channel);

  print_events(recording, options.channels, catalog, options.events.render, [&](std::string_view lines) {
    write_results(lines);
    if (recording.is_live()) flush_results();
  });
}

}  // namespace hartwave::tools
