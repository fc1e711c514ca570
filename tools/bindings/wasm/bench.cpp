// Simulated devices and their master, as a source of samples whose faults can be changed as it runs.

#include "host.hpp"
#include "io/place.hpp"
#include "master/conversation.hpp"

namespace hartwave {
namespace {

/// Between rounds, so that the ear can tell one from the next.
constexpr Duration kPause = std::chrono::milliseconds{500};
/// −26 dBFS leaves room for hum ten times as large.
constexpr dsp::Transmitter kHealthySender{.peak = 0.05};

class Bench {
 public:
  Bench(const std::vector<DeviceName>& devices, int rate_hz)
      : conversation_(std::make_unique<SimulatedLine>(
                          std::make_unique<DeviceRack>(devices, catalog_),
                          SimulatedLine::Settings{
                              .sample_rate_hz = rate_hz,
                              .transmitter = kHealthySender,
                              .tap = [this](auto block) { made_.insert(made_.end(), block.begin(), block.end()); }},
                          nullptr),
                      catalog_, false) {}

  /// The flags of `encode` for the loop and for the devices' modem, and the level at the first device's sensor.
  void set(const char* const* options) {
    dsp::LoopFaults faults;
    dsp::Transmitter sender = kHealthySender;
    std::optional<double> gas;
    Flags flags;
    declare_sender(flags, sender);
    declare_loop_faults(flags, faults);
    flags.number("--gas", "LEVEL", "", gas, 0.0, 1e6);
    set_options(flags, options);
    SimulatedLine& line = conversation_.line();
    line.change(faults, sender);
    if (gas) line.devices().slots().front().device.set_level(*gas, line.now());
  }

  void take(std::span<float> samples) {
    while (made_.size() < samples.size()) {
      if (conversation_.now() < next_round_) {
        conversation_.line().step();
      } else {
        conversation_.find_devices();
        conversation_.poll_all();
        next_round_ = conversation_.now() + kPause;
      }
    }
    // As a sound card would.
    for (float& sample : samples) {
      sample = std::clamp(made_.front(), -1.0F, 1.0F);
      made_.pop_front();
    }
  }

 private:
  stack::Catalog catalog_;
  std::deque<float> made_;
  Conversation conversation_;
  Time next_round_;
};

std::optional<Bench> bench;

}  // namespace

extern "C" {

/// `devices` is as after `--loop sim:`.
[[gnu::used]] hartwave_status bench_open(const char* devices, int rate_hz) {
  return guarded(
      [&] { bench.emplace(std::get<SimPlace>(parse_loop(std::string{"sim:"} + devices)).devices, rate_hz); });
}

[[gnu::used]] hartwave_status bench_set(const char* const* options) {
  return guarded([&] { bench.value().set(options); });
}

[[gnu::used]] hartwave_status bench_take(float* samples, std::size_t count) {
  return guarded([&] { bench.value().take({samples, count}); });
}
}

}  // namespace hartwave
