#include "flags/declarations.hpp"
#include "recordings/limits.hpp"
#include "recordings/sample_format.hpp"

namespace hartwave {
std::vector<Flag*> declare_recording(Flags& flags, RecordingOptions& options) {
  flags.heading("If the recording lacks this information, or has it wrong");
  flags.number("--rate", "HZ", "The true sample rate", options.rate_hz, dsp::kLowestSampleRateHz,
               kHighestRecordingRateHz);
  Flag& raw = flags.parsed("--sample-format", "s16|s32|f32|u8|u16", "Read raw samples, little-endian",
                           [&](const std::string& value) { options.sample_format = parse_sample_format(value); });
  return {
      &raw,
      &flags
           .number("--raw-channels", "N", "The number of interleaved channels in raw samples (default 1)",
                   options.raw_channels, 1, kMaxChannels)
           .needs(raw),
      &flags.number("--time-column", "N", "Which numeric column of a table holds the times; 0 for none",
                    options.time_column, 0, kMaxChannels),
      &flags.choice<double>("--time-unit", "The unit of a table's times", options.time_unit_s,
                            {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}}),
      &flags.choice<double>("--value-unit", "The unit of a table's values", options.value_unit_v,
                            {{"V", 1}, {"mV", 1e-3}, {"uV", 1e-6}}),
  };
}

}  // namespace hartwave
