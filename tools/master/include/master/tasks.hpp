#pragma once

#include <cstddef>

#include "master/master_session.hpp"

// The everyday tasks of a master. hartwave/io/loop_master.hpp describes each, as a method of LoopMaster.
namespace hartwave {

std::size_t scan_loop(MasterSession& session, const EventSink& sink, unsigned last_address);
[[nodiscard]] stack::Contact find_device(MasterSession& session, const DeviceChoice& choice,
                                         const EventSink& sink = {});
void read_device(MasterSession& session, const stack::Contact& device, const EventSink& sink);
bool poll_device(MasterSession& session, const stack::Contact& device, const EventSink& sink);
[[nodiscard]] link::Frame frame_for(MasterSession& session, const stack::Contact& device, const CommandRequest& typed);
void send_request(MasterSession& session, const stack::Contact& device, const CommandRequest& typed,
                  const EventSink& sink);

}  // namespace hartwave
