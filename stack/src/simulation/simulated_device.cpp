#include "hartwave/stack/simulated_device.hpp"

#include <algorithm>

#include "simulation/responder.hpp"
#include "simulation/saved_state.hpp"

namespace hartwave::stack {
namespace {

// The Observer-i's and the SD-1's manuals both give this as typical.
constexpr Duration kReplyDelay = std::chrono::milliseconds{50};
// The most that the SD-1's manual gives for a self-test.
constexpr Duration kBusyReplyDelay = std::chrono::milliseconds{250};

}  // namespace

SimulatedDevice::SimulatedDevice(const Profile& profile, unsigned polling_address, const Scenario& scenario) {
  const Scenario::Member member{profile.name, polling_address};
  const auto found = std::ranges::find_if(scenario.scripts_, [&](const auto& each) { return each->fits(member); });
  const Script quiet;
  const Script& script = found == scenario.scripts_.end() ? quiet : **found;
  try {
    responder_ = std::make_unique<Responder>(profile, polling_address, script);
  } catch (const Mistake& mistake) {
    throw SimulationError{script.file_name, mistake.line, mistake.what()};
  }
}

SimulatedDevice::SimulatedDevice(SimulatedDevice&& other) noexcept = default;
SimulatedDevice& SimulatedDevice::operator=(SimulatedDevice&& other) noexcept = default;
SimulatedDevice::~SimulatedDevice() = default;

const Profile& SimulatedDevice::profile() const { return responder_->store().profile(); }

Identity SimulatedDevice::identity() const { return responder_->identity(); }

unsigned SimulatedDevice::polling_address() const {
  return static_cast<unsigned>(responder_->store().number("polling_address"));
}

int SimulatedDevice::reply_preambles() const {
  return static_cast<int>(std::clamp(responder_->store().number("reply_preambles"), 2.0, 20.0));
}

bool SimulatedDevice::is_for_me(const link::Frame& request) const { return responder_->is_for_me(request); }

std::optional<SimulatedDevice::Answer> SimulatedDevice::answer(const link::Frame& request, Time now) {
  if (!is_listening(now) || !is_for_me(request)) return std::nullopt;
  const Duration delay = responder_->is_busy() ? kBusyReplyDelay : kReplyDelay;
  return Answer{responder_->reply_to(request), delay};
}

bool SimulatedDevice::is_listening(Time now) {
  responder_->run_until(now);
  return responder_->is_listening();
}

bool SimulatedDevice::is_in_burst_mode() const { return responder_->is_in_burst_mode(); }

std::optional<link::Frame> SimulatedDevice::burst(Time now, link::Master master) {
  return is_listening(now) && is_in_burst_mode() ? responder_->burst(master) : std::nullopt;
}

double SimulatedDevice::loop_current_ma(Time now) {
  responder_->run_until(now);
  return responder_->loop_current_ma();
}

void SimulatedDevice::set_level(double level, Time now) {
  responder_->run_until(now);
  responder_->set_level(level);
}

std::string SimulatedDevice::save() {
  responder_->store().mark_saved();
  return state_text(responder_->store());
}

bool SimulatedDevice::has_unsaved_changes() const { return responder_->store().has_unsaved_changes(); }

void SimulatedDevice::restore(std::string_view text, std::string_view file_name) {
  Store& store = responder_->store();
  try {
    for (auto& [name, value] : read_state(store, text)) store.keep(name, std::move(value));
  } catch (const Mistake& mistake) {
    throw SimulationError{file_name, mistake.line, mistake.what()};
  }
  store.mark_saved();
}

}  // namespace hartwave::stack
