#include "io/loop.hpp"

#include <algorithm>
#include <thread>

#include "hartwave/analysis/failure.hpp"
#include "io/platform.hpp"
#include "io/simulated_line.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

/// Ample for a simulated line, and the cheapest to decode.
constexpr int kSimulatedRateHz = 8000;

/// Holds back a medium that would run as fast as the computer can, as a simulation or a pair of pipes does.
class Pacer {
 public:
  explicit Pacer(std::optional<double> fastest_pace) : fastest_pace_(fastest_pace) {}

  void hold(Time now) const { std::this_thread::sleep_for(lead_at(now) - allowed_lead_); }
  void allow_lead(Time now) { allowed_lead_ = std::max(allowed_lead_, lead_at(now)); }

 private:
  [[nodiscard]] Duration lead_at(Time now) const {
    return fastest_pace_ ? from_seconds(to_seconds(now) / *fastest_pace_ - to_seconds(wall_.now())) : Duration{};
  }

  std::optional<double> fastest_pace_;
  WallClock wall_;
  Duration allowed_lead_ = 100ms;
};

class LineLoop : public Loop {
 public:
  LineLoop(std::unique_ptr<Medium> medium, const link::MasterSettings& settings, const LoopOptions& options)
      : master_(settings),
        medium_(std::move(medium)),
        is_real_time_(options.is_real_time),
        should_stop_(options.callbacks.should_stop),
        pacer_(medium_->fastest_pace()) {
    medium_->attach(master_);
  }

  link::Outcome transact(const link::Request& request) override {
    outcome_.reset();
    master_.submit(request, [this](const link::Outcome& outcome) { outcome_ = outcome; });
    while (!outcome_) {
      medium_->step();
      if (is_real_time_) pacer_.hold(now());
    }
    return *outcome_;
  }

  void idle(Duration length) override {
    if (!is_real_time_) pacer_.allow_lead(now());
    for (const Time end = now() + length; now() < end && !should_stop_(); pacer_.hold(now())) medium_->step();
  }

  [[nodiscard]] Time now() const override { return medium_->now(); }
  [[nodiscard]] std::optional<Duration> round_trip() const override { return medium_->round_trip(); }

 private:
  link::MasterStation master_;
  std::unique_ptr<Medium> medium_;
  bool is_real_time_;
  std::function<bool()> should_stop_;
  Pacer pacer_;
  std::optional<link::Outcome> outcome_;
};

}  // namespace

std::unique_ptr<Medium> open_line(const LoopOptions& options, Side side, const link::FrameSink& monitor) {
  const LoopPlace place = parse_loop(options.place);
  if (const auto* const audio = std::get_if<AudioPlace>(&place)) return open_audio(*audio, options, monitor);
  if (const auto* const raw = std::get_if<RawPlace>(&place)) return open_raw(*raw, options, side, monitor);
  if (const auto* const serial = std::get_if<SerialPlace>(&place)) return open_serial(*serial, options, monitor);
  return nullptr;
}

std::unique_ptr<Loop> loop_on(std::unique_ptr<Medium> medium, const link::MasterSettings& master,
                              const LoopOptions& options) {
  return std::make_unique<LineLoop>(std::move(medium), master, options);
}

std::unique_ptr<Loop> open_loop(const LoopOptions& options, const link::MasterSettings& master,
                                const stack::Catalog& catalog, const link::FrameSink& monitor) {
  const LoopPlace place = parse_loop(options.place);
  if (const auto* const sim = std::get_if<SimPlace>(&place)) {
    const SimulatedLine::Settings settings{.sample_rate_hz = options.sample_rate_hz.value_or(kSimulatedRateHz),
                                           .transmitter = options.transmitter};
    require_faults_to_fit(options);
    auto devices = std::make_unique<DeviceRack>(sim->devices, catalog, options.simulation);
    return loop_on(std::make_unique<SimulatedLine>(std::move(devices), settings, monitor), master, options);
  }
  if (!options.simulation.scenario_path.empty() || !options.simulation.state_path.empty()) {
    throw Failure("--scenario and --state are for simulated devices, so they need --loop sim");
  }
  if (!options.simulation.broken_rules.empty())
    throw Failure("--break is for simulated devices, so it needs --loop sim");
  if (const auto* const remote = std::get_if<HartIpPlace>(&place)) {
    return open_hart_ip(remote->server, options, master, monitor);
  }
  return loop_on(open_line(options, Side::kMaster, monitor), master, options);
}

}  // namespace hartwave
