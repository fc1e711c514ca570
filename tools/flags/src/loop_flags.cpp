#include "analysis/rules.hpp"
#include "flags/declarations.hpp"
#include "io/place.hpp"
#include "recordings/sample_format.hpp"

namespace hartwave {

Flag& declare_place(Flags& flags, LoopOptions& options, const char* places) {
  return flags.parsed("--loop", "LOOP", places, [&](const std::string& value) {
    static_cast<void>(parse_loop(value));
    options.place = value;
  });
}

void declare_samples(Flags& flags, LoopOptions& options) {
  flags.heading("An audio or raw loop");
  declare_rate(flags, options.sample_rate_hz);
  declare_level(flags, options.transmitter);
  declare_receiver(flags, options.receiver);
  flags.number("--latency", "MS", "Buffer time, in case the computer is busy (default 40 for audio, 20 for raw)",
               options.latency_ms, 1.0, 200.0);
  flags.toggle("--no-echo", options.lacks_echo, "The input does not hear the output, so use --latency for timing");
  flags.text("--rts", "DEVICE", "A serial port whose RTS keys a relay while sending", options.key_port);
  flags.parsed("--sample-format", "s16|s32|f32|u8|u16", "Sample format of a raw loop, little-endian (default s16)",
               [&](const std::string& value) { options.sample_format = parse_sample_format(value); });
}

void declare_simulation(Flags& flags, SimulationFiles& files) {
  flags.text("--scenario", "FILE", "What happens to the devices as time passes", files.scenario_path);
  flags.text("--state", "FILE", "Where the devices keep their settings between runs", files.state_path);
  Flag& faults = flags.repeated("--break", "RULE", "Break this rule of `check --rules`; may be repeated",
                                [&](const std::string& value) { files.broken_rules.push_back(value); });
  for (const Rule& rule : all_rules()) {
    if (rule.is_judged()) faults.offered.emplace_back(rule.code);
  }
}

void declare_hart_ip(Flags& flags, LoopOptions& options) {
  flags.choice<Transport>("--transport", "HART-IP transport (default TCP, or UDP if TCP cannot connect)",
                          options.transport, {{"tcp", Transport::kTcp}, {"udp", Transport::kUdp}});
  flags.toggle("--insecure", options.allows_insecure, "Do not ask before a HART-IP session with another computer");
}

void declare_loop_kinds(Flags& flags, LoopOptions& options) {
  declare_samples(flags, options);
  flags.heading("A hart-ip loop");
  declare_hart_ip(flags, options);
  flags.heading("A sim loop");
  declare_simulation(flags, options.simulation);
}

void declare_device(Flags& flags, DeviceChoice& choice) {
  const Flag& address = flags.parsed("--address", "N|HEX", "A polling address, or a long address as ten hex digits",
                                     [&](const std::string& value) { choice.address = parse_address(value); });
  flags.text("--tag", "TAG", "Find the device by its tag or long tag", choice.tag).excludes(address);
}

void declare_master(Flags& flags, MasterOptions& options, std::vector<std::string>& profiles) {
  declare_place(flags, options.loop, kMasterPlaces).required();
  flags.toggle("--secondary", options.is_secondary, "Be the secondary master, as a handheld is");
  flags.number("--retries", "N", "How many times to retry a failed request (default 3)", options.retries, 0, 100);
  flags.seconds("--timeout", "How long a reply may take (default: as HART says)", options.time_out_s, 0.3, 600.0);
  declare_profiles(flags, profiles);
  declare_loop_kinds(flags, options.loop);
}

}  // namespace hartwave
