#include <cmath>

#include "flags/declarations.hpp"

namespace hartwave::tools {

void declare_profiles(Flags& flags, std::vector<std::string>& profiles) {
  flags.repeated("--profile", "NAME|FILE", "A profile file, or the profile to assume for unidentified devices",
                 [&](const std::string& value) { profiles.push_back(value); });
}

void declare_format(Flags& flags, Format& format) {
  flags.choice<Format>("--format", "How to print events (default text)", format,
                       {{"text", Format::kText}, {"json", Format::kJson}, {"csv", Format::kCsv}});
}

void declare_events(Flags& flags, EventOptions& options) {
  declare_format(flags, options.render.format);
  flags.toggle("--detail", options.render.detail, "In text, show every field and the signal's measurements");
  flags.toggle("--hex", options.render.hex, "In text, show each frame's bytes");
  declare_profiles(flags, options.profiles);
}

void declare_level(Flags& flags, dsp::Transmitter& transmitter) {
  flags.parsed("--level", "DBFS", "The signal's peak against full scale (default -6)",
               [&](const std::string& value) { transmitter.peak = std::pow(10, parse_number(value, -90, 0) / 20); });
}

Flag declare_tolerance(Flags& flags, double& tolerance) {
  return flags.parsed("--tolerance", "PERCENT", "Move the tones and bit rate at random, by at most this",
                      [&](const std::string& value) { tolerance = parse_number(value, 0, 20) / 100; });
}

Flag declare_seed(Flags& flags, std::uint64_t& seed) {
  return flags.number<std::uint32_t>("--seed", "N", "Chooses the random faults (default 1)", seed, 0, UINT32_MAX);
}

std::vector<Flag> declare_loop_faults(Flags& flags, dsp::LoopFaults& faults) {
  flags.heading("The loop (decibels are against the signal)");
  return {
      flags.parsed("--cable-rc", "MICROSECONDS", "The cable's time constant; HART allows 65",
                   [&](const std::string& value) { faults.cable_rc_s = parse_number(value, 0, 1e4) * 1e-6; }),
      flags.number("--ebn0", "DB", "Add white noise, to this Eb/N0", faults.ebn0_db, -30.0, 120.0),
      flags.repeated("--hum", "HZ:DB", "Add mains hum and its odd harmonics",
                     [&](const std::string& value) {
                       const dsp::SteadyTone mains = parse_tone(value);
                       for (const auto& tone : dsp::mains_hum(mains.frequency_hz, mains.level_db))
                         faults.tones.push_back(tone);
                     }),
      flags.repeated("--tone", "HZ:DB", "Add a steady tone; may be repeated",
                     [&](const std::string& value) { faults.tones.push_back(parse_tone(value)); }),
      flags.repeated("--buzz", "HZ:DB[:DRIFT_HZ]", "Add drifting mains with harmonics up to 3 kHz",
                     [&](const std::string& value) { faults.buzzes.push_back(parse_buzz(value)); }),
      flags.repeated("--pulses", "PER_SECOND:DB[:MICROSECONDS[:RING_HZ]]", "Add a rectifier's notches, or ringing",
                     [&](const std::string& value) { faults.pulses.push_back(parse_pulses(value)); }),
      flags.repeated("--drive", "LOW_HZ:HIGH_HZ:DB[:HZ_PER_SECOND[:SECONDS]]",
                     "Add a tone that hunts, glides or switches",
                     [&](const std::string& value) { faults.drives.push_back(parse_drive(value)); }),
      flags.repeated("--noise-band", "LOW_HZ:HIGH_HZ:DB", "Add a band of noise",
                     [&](const std::string& value) { faults.bands.push_back(parse_band(value)); }),
      flags.number("--clicks", "PER_SECOND", "Add clicks at random", faults.clicks_per_s, 0.0, 1e4),
      flags.number("--click-level", "DB", "The clicks' peak (default 26)", faults.click_level_db, -100.0, 100.0),
      flags.number("--clip", "DB", "Clip this far below the signal's peak", faults.clip_db, -100.0, 100.0),
  };
}

}  // namespace hartwave::tools
