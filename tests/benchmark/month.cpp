#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>

#include "hartwave/analysis/analyser.hpp"
#include "support/wire.hpp"

// Feeds the analyser 31 days of samples with an exchange every minute, and holds each frame's time against the truth.

namespace hartwave {
namespace {

constexpr int kRateHz = 44100;  // No multiple of the receiver's own rate, so any rounding would add up.
constexpr int kMinutes = 31 * 24 * 60;
constexpr double kMaxErrorS = 1e-4;

long peak_memory_kib() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

int run() {
  test::Wire wire{.rate_hz = kRateHz};
  std::vector<double> starts_s;
  for (const char* const hex : {"82 A1 B5 00 02 04 01 00", "86 A1 B5 00 02 04 01 07 00 00 A1 40 60 00 00"}) {
    const double lead_bits = wire.transmitter.lead_bits + 11 * link::kUsualPreambles;
    starts_s.push_back(static_cast<double>(wire.samples.size()) / kRateHz + lead_bits / dsp::kBaud);
    wire.send(test::sealed(hex)).pause(0.05);
  }
  wire.samples.resize(wire.count(60));
  const test::Samples minute = wire.through({.ebn0_db = 40});

  std::size_t frames = 0;
  std::size_t others = 0;
  double worst_s = 0;
  Analyser analyser{{kRateHz}, {}, {}, [&](const Event& event) {
                      const auto* const frame = std::get_if<FrameEvent>(&event);
                      if (frame == nullptr || frame->heard.integrity != link::Integrity::kOk) {
                        ++others;
                        return;
                      }
                      const Time start = frame->origin->time - std::chrono::minutes{frames / 2};
                      worst_s = std::max(worst_s, std::abs(to_seconds(start) - starts_s[frames++ % 2]));
                    }};
  long first_day_kib = 0;
  for (int count = 1; count <= kMinutes; ++count) {
    analyser.push({.samples = minute});
    if (count == 24 * 60) first_day_kib = peak_memory_kib();
  }
  const Ending ending = analyser.finish();
  fmt::print("{:.4f} s of audio: {} of {} frames ok, {} other events, times within {:.0f} µs\n",
             to_seconds(ending.audio_length.value()), frames, 2 * kMinutes, others, 1e6 * worst_s);
  fmt::print("memory: {} KiB after a day, {} KiB at the end\n", first_day_kib, peak_memory_kib());
  return frames == std::size_t{2} * kMinutes && others == 0 && worst_s < kMaxErrorS ? 0 : 1;
}

}  // namespace
}  // namespace hartwave

int main() { return hartwave::run(); }
