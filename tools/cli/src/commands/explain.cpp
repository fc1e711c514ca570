#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "console/event_printer.hpp"
#include "io/system_clock.hpp"
#include "logs/typed_bursts.hpp"

namespace hartwave {
namespace {

struct ExplainOptions {
  std::vector<std::string> hex;
  PrintOptions printing;
  std::vector<std::string> profiles;
  AnalysisOptions analysis;
};

void declare_explain(Flags& flags, ExplainOptions& options) {
  declare_hex(flags, options.hex);
  declare_printing(flags, options.printing);
  declare_episodes(flags, options.printing);
  declare_profiles(flags, options.profiles);
  declare_alarm_levels(flags, options.analysis.alarm_levels);
  declare_filter(flags, options.analysis.filter);
  declare_times(flags, options.analysis);
}

void run_explain(const ExplainOptions& options) {
  const stack::Catalog catalog = catalog_of(options.profiles);
  const FramesToExplain frames =
      bursts_to_explain(logs_of(options.hex), options.analysis.start_date, console_callbacks());
  EventPrinter printer{options.printing, false};
  const bool finds_episodes = options.printing.only_episodes || !options.analysis.alarm_levels.empty();
  printer.end(explain(frames, catalog, {options.analysis, local_offset, finds_episodes}, printer.sink()));
}

}  // namespace

Command explain_command() {
  return Command::make("explain", "Explain frames given as hex",
                       {"hartwave explain 82A1CE0807060100E5", "hartwave explain serial.log --detail"}, declare_explain,
                       run_explain);
}

}  // namespace hartwave
