// hartwave_benchmark CHART.svg curves|field|collisions|speed|trust...
// Prints its tables as Markdown. docs/performance.md explains the method.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <future>
#include <thread>

#include "chart.hpp"
#include "peers.hpp"
#include "support/plant.hpp"

namespace hartwave::test {
namespace {

constexpr double kRateHz = 48000;
constexpr double kSpandspRateHz = 8000;

Trial for_a_peer(Trial trial, double sample_rate_hz) {
  trial.transmitter.framing.parity = dsp::Parity::kNone;
  trial.sample_rate_hz = sample_rate_hz;
  return trial;
}

Trial from_field_modems(Trial trial) {
  trial.transmitter.wave = dsp::Wave::kTrapezoid;
  trial.tolerance = 0.01;
  trial.faults.cable_rc_s = 65e-6;
  // The trapezoid's fundamental is this much larger than its peak.
  trial.faults.signal_peak = trial.transmitter.peak * 1.053;
  return trial;
}

// The share of frames that a sequence detector gets right if it knows the timing, tones and phase, and uses neither
// parity nor the check byte. Its errors are pairs of flips that leave the phase as it was.
double limit_at(double ebn0_db) {
  constexpr double kIndexRad = 2 * std::numbers::pi * (dsp::kSpaceHz - dsp::kMarkHz) / dsp::kBaud;
  double errors = 0;
  for (int apart = 1; apart <= 8; ++apart) {
    const double distance = 2 * (1 - std::sin(kIndexRad) / kIndexRad) + (apart - 1) * (1 - std::cos(kIndexRad));
    const double pairs = 35 * (9 - apart) / 2.0;
    errors += pairs * std::erfc(std::sqrt(distance * std::pow(10, ebn0_db / 10) / 2)) / 2;
  }
  return std::exp(-errors);
}

void measure_curves(const std::string& chart_path) {
  constexpr int kFrames = 400;
  std::vector<Curve> curves{{"hartwave", "#0072b2"},
                            {"hartwave, ok only", "#0072b2", "2 4"},
                            {"hartwave, field modems", "#56b4e9"},
                            {"limit without repair", "#000", "8 5"},
                            {"textbook receiver", "#009e73"},
                            {"minimodem", "#e69f00"},
                            {"spandsp", "#cc79a7"}};
  for (int step = 8; step <= 36; ++step) {
    const double ebn0_db = step / 2.0;
    const Trial trial{.frames = kFrames,
                      .seed = static_cast<std::uint64_t>(step),
                      .sample_rate_hz = kRateHz,
                      .faults = {.ebn0_db = ebn0_db}};
    auto field = std::async(std::launch::async, run, from_field_modems(trial));
    const Recording recording = record(trial);
    const Tally ideal = tally(listen(recording.samples, kRateHz), recording.frames);
    const Recording plain = record(for_a_peer(trial, kRateHz));
    const Recording narrow = record(for_a_peer(trial, kSpandspRateHz));
    const std::array<double, 7> counts{
        1.0 * ideal.recovered(),
        1.0 * ideal.ok,
        1.0 * field.get().recovered(),
        limit_at(ebn0_db) * kFrames,
        1.0 * tally(listen(recording.samples, kRateHz, dsp::ReceiverKind::kTextbook), recording.frames).ok,
        1.0 * count_whole(plain.frames, run_minimodem(WavFile(plain.samples, kRateHz)).output),
        1.0 * count_whole(narrow.frames, run_spandsp(narrow.samples).output)};
    for (std::size_t i = 0; i < curves.size(); ++i) curves[i].points.push_back({ebn0_db, counts.at(i) / kFrames});
  }
  fmt::print("| Receiver | 90 % of frames at |\n|---|---|\n");
  for (const Curve& curve : curves) fmt::print("| {} | {:.1f} dB |\n", curve.name, curve.ebn0_db_at(0.9).value_or(NAN));
  std::ofstream{chart_path} << draw(curves);
}

void measure_field() {
  constexpr int kFrames = 200;
  fmt::print(
      "| Sender or noise | hartwave, 30 dB | minimodem, 30 dB | hartwave, 15 dB | minimodem, 15 dB | Real time "
      "|\n|---|---|---|---|---|---|\n");
  std::uint64_t seed = 100;
  for (const FieldCondition& condition : field_conditions()) {
    fmt::print("| {} |", condition.description);
    double least_speed = INFINITY;
    for (const double ebn0_db : {30, 15}) {
      const Trial trial = trial_of(condition, {.frames = kFrames, .seed = ++seed, .sample_rate_hz = kRateHz}, ebn0_db);
      auto peer = std::async(std::launch::async, [&] { return record(for_a_peer(trial, kRateHz)); });
      const Recording recording = record(trial);
      const Recording plain = peer.get();
      const int recovered = tally(listen(recording.samples, kRateHz), recording.frames).recovered();
      const int theirs = count_whole(plain.frames, run_minimodem(WavFile(plain.samples, kRateHz)).output);
      fmt::print(" {:.0f} % | {:.0f} % |", 100.0 * recovered / kFrames, 100.0 * theirs / kFrames);
      const WavFile file(recording.samples, kRateHz);
      least_speed = std::min(least_speed, file.length_s() / run_hartwave(file).cpu_s);
    }
    fmt::print(" {:.0f} × |\n", least_speed);
  }
}

void measure_collisions() {
  constexpr int kCollisions = 400;
  fmt::print("| Apart | Both frames | Wrong `ok` |\n|---|---|---|\n");
  std::uint64_t seed = 200;
  for (const Overlap& overlap : {Overlap{6, 12}, Overlap{3, 6}, Overlap{12, 18}}) {
    const Recording recording = record(from_field_modems({.frames = kCollisions,
                                                          .seed = ++seed,
                                                          .sample_rate_hz = kRateHz,
                                                          .data_bytes = 14,
                                                          .faults = {.ebn0_db = 30}}),
                                       overlap);
    const std::vector<link::HeardFrame> heard = listen(recording.samples, kRateHz);
    fmt::print("| {} to {} dB | {:.0f} % | {} |\n", overlap.least_db, overlap.most_db,
               100.0 * count_pairs(heard, recording.frames) / kCollisions, tally(heard, recording.frames).wrong_ok);
  }
}

template <class Run>
double median_cpu_s(const Run& run_once) {
  std::array<double, 5> times_s{};
  for (double& time_s : times_s) time_s = run_once().cpu_s;
  std::sort(times_s.begin(), times_s.end());
  return times_s[2];
}

// Long frames with gaps and no pauses are read again and again, and a long cable and a wrong clock each add a search.
void make_worst(Trial& trial) {
  trial.frames = 20;
  trial.data_bytes = 255;
  trial.pause_s = 0;
  trial.most_gap_bits = 4;
  trial.transmitter.baud = 1.02 * dsp::kBaud;
  trial.faults.cable_rc_s = 400e-6;
  trial.faults.ebn0_db = 14;
}

void measure_speed() {
  const auto row = [](const char* name, double length_s, double cpu_s) {
    fmt::print("| {} | {:.0f} × |\n", name, length_s / cpu_s);
  };
  const auto time_hartwave = [&](const char* name, const Trial& trial, int repeats) {
    const WavFile file(record(trial).samples, trial.sample_rate_hz, repeats);
    row(name, file.length_s(), median_cpu_s([&] { return run_hartwave(file); }));
  };
  fmt::print("| Receiver and input | Real time |\n|---|---|\n");
  const Trial healthy = from_field_modems({.frames = 200, .sample_rate_hz = kRateHz, .faults = {.ebn0_db = 30}});
  time_hartwave("hartwave, healthy loop", healthy, 10);
  const WavFile plain(record(for_a_peer(healthy, kRateHz)).samples, kRateHz, 10);
  row("minimodem, the same", plain.length_s(), median_cpu_s([&] { return run_minimodem(plain); }));
  const std::vector<float> narrow = record(for_a_peer(healthy, kSpandspRateHz)).samples;
  row("spandsp, the same at 8 kHz", 10.0 * static_cast<double>(narrow.size()) / kSpandspRateHz,
      median_cpu_s([&] { return run_spandsp(narrow, 10); }));

  const auto changed = [&](const auto& change) {
    Trial trial = healthy;
    change(trial);
    return trial;
  };
  time_hartwave("hartwave, the same at 8 kHz", changed([](Trial& t) { t.sample_rate_hz = kSpandspRateHz; }), 10);
  time_hartwave("hartwave, noise alone", changed([](Trial& t) { t.frames = 0, t.lead_in_s = 90; }), 1);
  time_hartwave("hartwave, every frame at 7 dB", changed([](Trial& t) { t.faults.ebn0_db = 7; }), 1);
  time_hartwave("hartwave, longest frames over a bad cable", changed(make_worst), 1);
  time_hartwave("hartwave, with an echo",
                changed([](Trial& t) { t.line = [](auto& burst) { add_echo(burst, 62, 0.6F); }; }), 1);

  const std::vector<float> samples = record(healthy).samples;
  for (const int repeats : {1, 40}) {
    const WavFile file(samples, kRateHz, repeats);
    fmt::print("\nPeak memory for {:.0f} s: {:.1f} MiB", file.length_s(), hartwave_peak_memory_mib(file));
  }
  fmt::print("\n");
}

Tally run_many(const Trial& trial, int batches) {
  const int threads = static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
  std::vector<std::future<Tally>> parts;
  parts.reserve(threads);
  for (int thread = 0; thread < threads; ++thread) {
    parts.push_back(std::async(std::launch::async, [=] {
      Tally counts;
      for (int batch = thread; batch < batches; batch += threads) {
        Trial own = trial;
        own.seed += batch;
        counts += run(own);
      }
      return counts;
    }));
  }
  Tally counts;
  for (std::future<Tally>& part : parts) counts += part.get();
  return counts;
}

void measure_trust() {
  constexpr int kFrames = 500;
  fmt::print(
      "| Sender or noise | Eb/N0 | Sent | `ok` | Wrong `ok` | `repaired` | Wrong `repaired` "
      "|\n|---|---|---|---|---|---|---|\n");
  std::uint64_t seed = 0;
  const auto row = [&](const std::string& name, Trial trial, int batches) {
    trial.frames = kFrames;
    trial.seed = seed += 1000;
    const Tally counts = run_many(trial, batches);
    fmt::print("| {} | {} dB | {} | {} | {} | {} | {} |\n", name, trial.faults.ebn0_db.value_or(NAN), kFrames * batches,
               counts.ok, counts.wrong_ok, counts.repaired, counts.wrong_repaired);
    std::fflush(stdout);
  };
  for (const auto& [data_bytes, ebn0_db] : {std::pair{26U, 5}, {26U, 6}, {2U, 4}, {2U, 5}}) {
    row(fmt::format("White noise, {} bytes", data_bytes + 9),
        {.sample_rate_hz = 9600, .data_bytes = data_bytes, .tolerance = 0.01, .faults = {.ebn0_db = ebn0_db}}, 32);
  }
  for (const FieldCondition& condition : field_conditions()) {
    row(condition.description, trial_of(condition, {.data_bytes = 2}, condition.failing_ebn0_db), 32);
  }
}

}  // namespace
}  // namespace hartwave::test

int main(int argc, char** argv) try {
  using namespace hartwave::test;
  for (int i = 2; i < argc; ++i) {
    const std::string_view part = argv[i];
    if (part == "curves") {
      measure_curves(argv[1]);
    } else if (part == "field") {
      measure_field();
    } else if (part == "collisions") {
      measure_collisions();
    } else if (part == "speed") {
      measure_speed();
    } else if (part == "trust") {
      measure_trust();
    } else {
      throw std::invalid_argument("there is no part \"" + std::string{part} +
                                  "\": name curves, field, collisions, speed or trust");
    }
    std::puts("");
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "benchmark: %s\n", error.what());
  return 2;
}
