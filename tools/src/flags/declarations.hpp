#pragma once

#include "commands/commands.hpp"
#include "flags/flags.hpp"
#include "hartwave/dsp/receiver.hpp"

// How each command's options are spelt.
namespace hartwave::tools {

/// The commands that are no party to a conversation: `decode`, `encode`, `modem` and their like.
void add_signal_commands(Flags& program);
/// The commands that take `--loop`.
void add_loop_commands(Flags& program);

// The flags that both kinds share.
void declare_profiles(Flags& flags, std::vector<std::string>& profiles);
void declare_format(Flags& flags, Format& format);
void declare_events(Flags& flags, EventOptions& options);
/// Call it last, as it begins a heading. Returns the flags that only a file can use: all but --rate.
std::vector<Flag> declare_recording(Flags& flags, RecordingOptions& options);
/// These two start a heading of their own, so they come last.
void declare_analysis(Flags& flags, AnalysisOptions& options, const std::string& default_channels);
void declare_filter(Flags& flags, FrameFilter& filter);
void declare_level(Flags& flags, dsp::Transmitter& transmitter);
Flag declare_tolerance(Flags& flags, double& tolerance);
Flag declare_seed(Flags& flags, std::uint64_t& seed);
std::vector<Flag> declare_loop_faults(Flags& flags, dsp::LoopFaults& faults);

template <typename Target>
Flag declare_rate(Flags& flags, Target& sample_rate_hz) {
  return flags.number<int>("--rate", "HZ", "The sample rate (default 48000)", sample_rate_hz, dsp::kLowestSampleRateHz,
                           dsp::kHighestSampleRateHz);
}

}  // namespace hartwave::tools
