#pragma once

#include <memory>
#include <vector>

#include "hartwave/io/loop_master.hpp"
#include "io/place.hpp"
#include "master/master_session.hpp"

// From options to an open loop. A `monitor` may be empty. It is given every frame that others send, valid or not.
// Each function throws Failure.
namespace hartwave {

/// Devices wait indefinitely for a master, but a master gives up on a stalled stream.
enum class Side { kMaster, kDevices };

[[nodiscard]] std::unique_ptr<Medium> open_audio(const AudioPlace& place, const LoopOptions& options,
                                                 const link::FrameSink& monitor);
[[nodiscard]] std::unique_ptr<Medium> open_raw(const RawPlace& place, const LoopOptions& options, Side side,
                                               const link::FrameSink& monitor);
[[nodiscard]] std::unique_ptr<Medium> open_serial(const SerialPlace& place, const LoopOptions& options,
                                                  const link::FrameSink& monitor);
/// Whichever of those three the options name. Null for any other place.
[[nodiscard]] std::unique_ptr<Medium> open_line(const LoopOptions& options, Side side, const link::FrameSink& monitor);

/// Simulated devices, with their scenario file and their state file.
[[nodiscard]] std::unique_ptr<DeviceRack> open_devices(const std::vector<DeviceName>& names,
                                                       const stack::Catalog& catalog, const SimulationFiles& files);

/// A master on a medium, which does not run ahead of real time while it is idle.
[[nodiscard]] std::unique_ptr<Loop> loop_on(std::unique_ptr<Medium> medium, const link::MasterSettings& master,
                                            const LoopOptions& options = {});
/// A session with a HART-IP version 1 server. With no transport it tries TCP and then UDP.
[[nodiscard]] std::unique_ptr<Loop> open_hart_ip(const Endpoint& server, const LoopOptions& options,
                                                 const link::MasterSettings& master, const link::FrameSink& monitor);
/// Asks a HART-IP server for all that any device publishes. Returns whether it agreed.
bool subscribe_to_bursts(Loop& server);
/// Any place that the options can name.
[[nodiscard]] std::unique_ptr<Loop> open_loop(const LoopOptions& options, const link::MasterSettings& master,
                                              const stack::Catalog& catalog, const link::FrameSink& monitor = {});

[[nodiscard]] link::MasterSettings master_settings(const MasterOptions& options);
[[nodiscard]] MasterPolicy master_policy(const MasterOptions& options);
[[nodiscard]] MasterSession open_session(const MasterOptions& options);

}  // namespace hartwave
