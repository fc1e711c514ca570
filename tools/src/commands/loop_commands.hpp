#pragma once

#include "commands/commands.hpp"
#include "hartwave/link/master.hpp"
#include "loops/loop_options.hpp"

// The commands that talk. Besides Failure, a master's throw DeviceFailure.
namespace hartwave::tools {

struct MasterOptions {
  LoopOptions loop;
  bool is_secondary = false;
  int retries = link::MasterSettings{}.retries;
  std::optional<double> time_out_s;
  EventOptions events;

  /// Which device is meant. With neither, it is the one at polling address 0.
  std::optional<link::Address> address;
  std::string tag;
};

struct ScanOptions {
  MasterOptions master;
  bool all_addresses = false;
};
void run_scan(const ScanOptions& options);

struct ReadOptions {
  MasterOptions master;
  std::optional<double> every_s;
  std::optional<int> count;
  std::optional<double> duration_s;
};
void run_read(const ReadOptions& options);

struct SendOptions {
  MasterOptions master;
  std::string command;  ///< A number or a name.
  std::vector<std::string> settings;
  std::optional<Bytes> data;
  bool allows_writes = false;
};
void run_send(const SendOptions& options);

struct SimulateOptions {
  std::vector<std::string> devices;
  LoopOptions loop;
  std::vector<std::string> profiles;
  std::optional<double> duration_s;

  // For a conversation that is written to a file.
  std::string output_path;
  std::vector<std::string> sends;  ///< Each is "COMMAND field=value…".
  double every_s = 1;
  bool has_secondary = false;
  double tolerance = 0;
  dsp::LoopFaults faults;
  std::uint64_t seed = 1;
};
void run_simulate(const SimulateOptions& options);

/// `simulate -o`
void record_conversation(const std::vector<DeviceName>& names, const stack::Catalog& catalog,
                         const SimulateOptions& options);

}  // namespace hartwave::tools
