#include "flags/declarations.hpp"
#include "inputs/limits.hpp"

namespace hartwave::tools {
namespace {

Flag declare_unit(Flags& flags, const std::string& name, const std::string& help, std::optional<double>& target,
                  const std::vector<std::pair<std::string, double>>& units) {
  std::string words;
  for (const auto& unit : units) words += (words.empty() ? "" : "|") + unit.first;
  return flags.parsed(name, words, help, [&target, units, words](const std::string& value) {
    const auto unit = std::ranges::find(units, value, &std::pair<std::string, double>::first);
    if (unit == units.end()) throw Failure(fmt::format("expected {}, not \"{}\"", words, value));
    target = unit->second;
  });
}

}  // namespace

std::vector<Flag> declare_recording(Flags& flags, RecordingOptions& options) {
  flags.heading("Where the recording does not say, or is wrong");
  flags.number("--rate", "HZ", "The true sample rate", options.rate_hz, dsp::kLowestSampleRateHz,
               kHighestRecordingRateHz);
  const Flag raw = flags.parsed("--sample-format", "s16|s32|f32|u8|u16", "Read raw samples, low byte first",
                                [&](const std::string& value) { options.sample_format = parse_sample_format(value); });
  return {
      raw,
      flags
          .number("--raw-channels", "N", "How many channels take turns in raw samples (default 1)",
                  options.raw_channels, 1, kMostChannels)
          .needs(raw),
      flags.number("--time-column", "N", "Which of a table's columns of numbers holds the times; 0 for none",
                   options.time_column, 0, kMostChannels),
      declare_unit(flags, "--time-unit", "Of a table's times", options.time_unit_s,
                   {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}}),
      declare_unit(flags, "--value-unit", "Of a table's values", options.value_unit_v,
                   {{"V", 1}, {"mV", 1e-3}, {"uV", 1e-6}}),
  };
}

}  // namespace hartwave::tools
