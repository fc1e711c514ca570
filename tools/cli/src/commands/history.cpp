
#include "analysis/dates.hpp"
#include "analysis/words.hpp"
#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/event_printer.hpp"
#include "io/path.hpp"
#include "outputs/journal_reader.hpp"

namespace hartwave {
namespace {

struct HistoryOptions {
  std::string path;
  bool gives_frames = false;
  std::string audio_folder;  ///< Empty for none.
  AnalysisOptions analysis;
  PrintOptions printing;
  std::vector<std::string> profiles;
};

void declare_history(Flags& flags, HistoryOptions& options) {
  flags.text("JOURNAL", "", "A file that --journal has written, or is writing", options.path).required();
  const Flag& frames = flags.toggle("--frames", options.gives_frames, "Print the frames in place of the episodes");
  flags
      .text("--audio", "FOLDER", "Save the audio that was kept as WAV files, and print their names",
            options.audio_folder)
      .excludes(frames);
  declare_printing(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_channels(flags, options.analysis.channels, "all");
  declare_stretch(flags, options.analysis.stretch);
  declare_filter(flags, options.analysis.filter);
}

void save_audio(JournalReader& journal, const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Failure(fmt::format("cannot make the folder {}: {}", folder.string(), error.message()));
  bool has_any = false;
  journal.give_audio([&](const Origin& start, const Bytes& wav) {
    std::string time = start.utc ? utc_text(*start.utc) : fmt::format("{:012.3f}s", to_seconds(start.time));
    std::erase_if(time, [](char letter) { return letter == '-' || letter == ':'; });
    const std::string path = (folder / fmt::format("{}-ch{}.wav", time, start.channel)).string();
    write_whole(open_output(path), std::string{wav.begin(), wav.end()});
    write_results(printable(path) + '\n');
    has_any = true;
  });
  if (!has_any) tell_user("the journal has no audio of that time");
}

void run_history(const HistoryOptions& options) {
  note_input(options.path);
  JournalReader journal{options.path, options.analysis, catalog_of(options.profiles)};
  for (const std::string& note : journal.notes()) tell_user(note);
  if (!options.audio_folder.empty()) return save_audio(journal, path_of(options.audio_folder));

  const FrameFilter& filter = options.analysis.filter;
  if (options.gives_frames || !filter.commands.empty() || !filter.kinds.empty() || !filter.integrities.empty()) {
    EventPrinter printer{options.printing, journal.has_several_loops()};
    return printer.end(journal.give_frames(printer.sink()));
  }
  EventPrinter printer{options.printing.format, [&] {
                         return make_history_renderer(text_style(options.printing, journal.has_several_loops()));
                       }};
  printer.end(journal.give_episodes(printer.sink()));
  if (options.printing.format == Format::kText) write_results(journal.extent_text() + '\n');
}

}  // namespace

Command history_command() {
  return Command::make("history", "Say what happened and when, from a journal",
                       {"hartwave history north.db --from 2027-03-04"}, declare_history, run_history);
}

}  // namespace hartwave
