#include "hartwave/io/loop_master.hpp"

#include "io/open_loop.hpp"
#include "master/tasks.hpp"

namespace hartwave {

// NOLINTNEXTLINE(modernize-make-unique): a session cannot be moved.
LoopMaster::LoopMaster(const MasterOptions& options) : session_(new MasterSession(open_session(options))) {}
LoopMaster::~LoopMaster() = default;

std::size_t LoopMaster::scan(const EventSink& sink, unsigned last_address) {
  return scan_loop(*session_, sink, last_address);
}
stack::Contact LoopMaster::find(const DeviceChoice& choice, const EventSink& sink) {
  return find_device(*session_, choice, sink);
}
void LoopMaster::learn_tag(const stack::Contact& device) { session_->learn_tag(device); }
void LoopMaster::read(const stack::Contact& device, const EventSink& sink) { read_device(*session_, device, sink); }
bool LoopMaster::poll(const stack::Contact& device, const EventSink& sink) {
  return poll_device(*session_, device, sink);
}
link::Frame LoopMaster::request_for(const stack::Contact& device, const CommandRequest& request) {
  return frame_for(*session_, device, request);
}
void LoopMaster::send(const stack::Contact& device, const CommandRequest& request, const EventSink& sink) {
  send_request(*session_, device, request, sink);
}
void LoopMaster::idle(Duration length) { session_->loop().idle(length); }
Time LoopMaster::now() const { return session_->loop().now(); }
std::string LoopMaster::label_of(const stack::Contact& device) const { return session_->label_of(device); }

}  // namespace hartwave
