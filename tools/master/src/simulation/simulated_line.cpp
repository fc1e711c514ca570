#include "master/simulated_line.hpp"

#include <algorithm>
#include <utility>

namespace hartwave {
namespace {

/// What is sent in one block is heard in the next, so this sets the round trip: 4 ms.
constexpr int kBlocksPerS = 250;
constexpr double kQuietLoopEbn0Db = 40;

dsp::LoopFaults faults_of(const SimulatedLine::Settings& settings) {
  dsp::LoopFaults faults = settings.faults;
  faults.signal_peak = settings.transmitter.peak;
  // In perfect silence, the faintest interference would count as a carrier, and no station would ever send.
  const bool is_disturbed = !faults.tones.empty() || faults.clicks_per_s > 0 || !faults.buzzes.empty() ||
                            !faults.pulses.empty() || !faults.drives.empty() || !faults.bands.empty();
  if (is_disturbed && !faults.ebn0_db) faults.ebn0_db = kQuietLoopEbn0Db;
  return faults;
}

}  // namespace

SimulatedLine::SimulatedLine(std::unique_ptr<DeviceRack> devices, const Settings& settings, link::FrameSink monitor)
    : devices_(std::move(devices)),
      settings_(settings),
      monitor_(std::move(monitor)),
      random_(~settings.seed),
      model_(settings.sample_rate_hz, faults_of(settings), settings.seed),
      line_(settings.sample_rate_hz / kBlocksPerS),
      sum_(line_.size()),
      sent_(line_.size()) {
  link::Modem& modem = add_modem({});
  for (DeviceRack::Slot& slot : devices_->slots()) modem.attach(slot.station);
}

void SimulatedLine::attach(link::Station& station) { add_modem(std::exchange(monitor_, {})).attach(station); }

void SimulatedLine::step() {
  std::ranges::fill(sum_, 0.0F);
  for (link::Modem& modem : modems_) {
    modem.process(line_, sent_);
    std::ranges::transform(sum_, sent_, sum_.begin(), std::plus{});
  }
  model_.apply(sum_);
  line_.swap(sum_);
  if (settings_.tap) settings_.tap(line_);
  devices_->advance(now());
}

bool SimulatedLine::is_anyone_sending() const { return std::ranges::any_of(modems_, &link::Modem::is_sending); }

void SimulatedLine::change(const dsp::LoopFaults& faults, const dsp::Transmitter& devices_transmitter) {
  settings_.faults = faults;
  model_ = {static_cast<double>(settings_.sample_rate_hz), faults_of(settings_), random_()};
  modems_.front().set_transmitter(devices_transmitter);
}

link::Modem& SimulatedLine::add_modem(link::FrameSink monitor) {
  const link::ModemSettings modem{
      .transmitter = dsp::within_tolerance(settings_.transmitter, settings_.tolerance, random_),
      .round_trip = time_of_sample(std::ssize(line_), settings_.sample_rate_hz).time_since_epoch(),
      .has_echo = false,  // The round trip is known exactly, so an echo damaged by a collision must not affect it.
      .receiver = settings_.receiver};
  return modems_.emplace_back(settings_.sample_rate_hz, modem, without_echoes(std::move(monitor)));
}

}  // namespace hartwave
