#include "commands/loop_commands.hpp"

#include "commands/bridge.hpp"
#include "commands/gateway.hpp"
#include "flags/declarations.hpp"
#include "text/hex.hpp"

namespace hartwave::tools {
namespace {

constexpr double kLongestPeriodS = 1e6;
constexpr const char* kMasterPlaces =
    "audio[:NAME], audio:IN,OUT, raw:IN,OUT, serial:DEVICE, hart-ip:HOST[:PORT] or sim[:NAME[@ADDRESS],...]";

Flag declare_place(Flags& flags, LoopOptions& options, const std::string& places) {
  return flags.parsed("--loop", "LOOP", places, [&](const std::string& value) { options.place = parse_loop(value); });
}

void declare_samples(Flags& flags, LoopOptions& options) {
  flags.heading("An audio or raw loop");
  declare_rate(flags, options.sample_rate_hz);
  declare_level(flags, options.transmitter);
  flags.number("--latency", "MS", "The margin against a busy computer (default 40 for audio, 20 for raw)",
               options.latency_ms, 1.0, 200.0);
  flags.toggle("--no-echo", options.lacks_echo, "The input does not hear the output, so go by --latency");
  flags.text("--rts", "DEVICE", "A serial port whose RTS keys a relay while sending", options.key_port);
  flags.parsed("--sample-format", "s16|s32|f32|u8|u16", "Of a raw loop, low byte first (default s16)",
               [&](const std::string& value) { options.sample_format = parse_sample_format(value); });
}

void declare_simulation(Flags& flags, SimulationFiles& files) {
  flags.text("--scenario", "FILE", "What happens to the devices as time passes", files.scenario_path);
  flags.text("--state", "FILE", "Where the devices keep their settings between runs", files.state_path);
}

void declare_loop_kinds(Flags& flags, LoopOptions& options) {
  declare_samples(flags, options);
  flags.heading("A hart-ip loop");
  flags.choice<std::optional<Transport>>("--transport", "By default TCP, or UDP if that cannot connect",
                                         options.transport, {{"tcp", Transport::kTcp}, {"udp", Transport::kUdp}});
  flags.heading("A sim loop");
  declare_simulation(flags, options.simulation);
}

void declare_master_on_loop(Flags& flags, MasterOptions& options) {
  declare_place(flags, options.loop, kMasterPlaces).required();
  flags.toggle("--secondary", options.is_secondary, "Be the secondary master, as a handheld is");
  flags.number("--retries", "N", "After a request that fails (default 3)", options.retries, 0, 100);
  flags.number("--timeout", "SECONDS", "How long a reply may take (default: as HART says)", options.time_out_s, 0.3,
               600.0);
  declare_profiles(flags, options.events.profiles);
  declare_loop_kinds(flags, options.loop);
}

/// For the commands that ask one device, and print what it says.
void declare_master(Flags& flags, MasterOptions& options) {
  const Flag address = flags.parsed("--address", "N|HEX", "A polling address, or a long address as ten hex digits",
                                    [&](const std::string& value) { options.address = parse_address(value); });
  flags.text("--tag", "TAG", "Find the device by its tag or long tag", options.tag).excludes(address);
  declare_format(flags, options.events.render.format);
  declare_master_on_loop(flags, options);
}

void declare_scan(Flags& flags, ScanOptions& options) {
  flags.toggle("--all", options.all_addresses, "Try polling addresses 0 to 63, and not only 0 to 15");
  declare_master(flags, options.master);
}

void declare_read(Flags& flags, ReadOptions& options) {
  const Flag every = flags.number("--every", "SECONDS", "Log the values this often, until Ctrl-C", options.every_s, 0.0,
                                  kLongestPeriodS);
  flags.number("--count", "N", "Stop after this many readings", options.count, 1, INT32_MAX).needs(every);
  flags.number("--duration", "SECONDS", "Stop after this long", options.duration_s, 0.0, kLongestDurationS)
      .needs(every);
  declare_master(flags, options.master);
}

void declare_send(Flags& flags, SendOptions& options) {
  flags.text("COMMAND", "", "Its number or name, as `hartwave profiles NAME` lists them", options.command).required();
  const Flag settings = flags.words("FIELDS", "Each as field=value", options.settings);
  flags
      .parsed("--data", "HEX", "The request's data, unchecked",
              [&](const std::string& value) { options.data = parse_hex(value); })
      .excludes(settings);
  flags.toggle("--allow-writes", options.allows_writes, "Do not ask before sending what is not a read");
  declare_master(flags, options.master);
}

void declare_simulate(Flags& flags, SimulateOptions& options) {
  flags.words("DEVICES", "Each as NAME[@ADDRESS], such as sd-1@2", options.devices).required();
  const Flag loop =
      declare_place(flags, options.loop, "Where to answer: audio[:NAME], audio:IN,OUT, raw:IN,OUT or serial:DEVICE");
  const Flag file = flags.text("-o", "OUT.wav", "Write a conversation with a master to this file", options.output_path)
                        .excludes(loop);
  flags.number("--duration", "SECONDS", "Stop after this long (default: at Ctrl-C, or with -o 5 s after the scenario)",
               options.duration_s, 0.0, kLongestDurationS);
  declare_simulation(flags, options.loop.simulation);
  declare_profiles(flags, options.profiles);
  declare_samples(flags, options.loop);

  flags.heading("The conversation in a file");
  flags
      .repeated("--send", "\"[@ADDRESS] COMMAND field=value...\"", "Send this before polling; may be repeated",
                [&](const std::string& value) { options.sends.push_back(value); })
      .needs(file);
  flags.number("--every", "SECONDS", "Poll this often (default 1)", options.every_s, 0.0, kLongestPeriodS).needs(file);
  flags.toggle("--secondary", options.has_secondary, "Add a secondary master").needs(file);
  declare_tolerance(flags, options.tolerance).needs(file);
  declare_seed(flags, options.seed).needs(file);
  for (Flag fault : declare_loop_faults(flags, options.faults)) fault.needs(file);
}

void declare_bridge(Flags& flags, BridgeOptions& options) {
  flags.text("--pty", "PATH", "Look like a serial HART modem at this path", options.pty_path);
  const Flag hart_ip =
      flags.parsed("--hart-ip", "[HOST:]PORT", "Be a HART-IP server (default host 127.0.0.1; HART-IP's port is 5094)",
                   [&](const std::string& value) { options.hart_ip = parse_listening_endpoint(value); });
  flags.toggle("--all", options.all_addresses, "Look for devices at polling addresses 0 to 63, and not only 0 to 15")
      .needs(hart_ip);
  flags
      .toggle("--subscribers-only", options.only_subscribers,
              "Publish bursts only to sessions that ask, by command 533")
      .needs(hart_ip);
  flags.toggle("--allow-writes", options.allows_writes, "Pass on what is not known to be a read, too");
  declare_master_on_loop(flags, options.master);
}

void declare_gateway(Flags& flags, GatewayOptions& options) {
  options.version = HARTWAVE_VERSION;
  flags.text("CONFIG", "", "A TOML file of settings, modules and commands (default: scan the loop)",
             options.config_path);
  declare_place(flags, options.loop, kMasterPlaces);
  flags.text("--rtu", "DEVICE", "Serve Modbus RTU on this serial port", options.rtu_path);
  flags.text("--ascii", "DEVICE", "Serve Modbus ASCII on this serial port", options.ascii_path);
  flags.parsed("--tcp", "[HOST:]PORT", "Serve Modbus TCP, on 127.0.0.1 unless a host is given",
               [&](const std::string& value) { options.tcp = parse_listening_endpoint(value); });
  flags.toggle("--allow-writes", options.allows_writes, "Also send HART commands that are not known to be reads");
  flags.toggle("--map", options.only_prints_map, "Only check the configuration and print its register map");
  flags.number("--diagnostics", "SECONDS", "Print the diagnostics this often, and not only at the end",
               options.diagnostics_every_s, 0.1, kLongestPeriodS);
  declare_profiles(flags, options.profiles);
  declare_loop_kinds(flags, options.loop);
}

}  // namespace

void add_loop_commands(Flags& program) {
  program.command("scan", "Find the devices on a loop", declare_scan, run_scan);
  program.command("read", "Print all that a device can tell, or log its values", declare_read, run_read);
  program.command("send", "Send one command to a device", declare_send, run_send);
  program.command("simulate", "Act as devices on a loop, or write a conversation with them", declare_simulate,
                  run_simulate);
  program.command("bridge", "Lend a loop to other software, as a serial modem or a HART-IP server", declare_bridge,
                  run_bridge);
  program.command("gateway", "Serve a loop to Modbus clients, as a HART-710 does", declare_gateway, run_gateway);
}

}  // namespace hartwave::tools
