#pragma once

#include <functional>

#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/dsp/receiver.hpp"
#include "hartwave/link/heard_frame.hpp"

// Random frames over a modelled loop, and the count of what came through: for the tests and for the benchmark.

namespace hartwave::test {

struct Trial {
  int frames = 20;
  std::uint64_t seed = 1;
  double sample_rate_hz = 16000;
  std::size_t data_bytes = 26;       ///< This makes a frame of 35 bytes, the size of a full command 3.
  std::optional<std::uint8_t> fill;  ///< For all data, in place of random bytes.
  int preambles = link::kUsualPreambles;
  dsp::Transmitter transmitter;
  double tolerance = 0;
  double most_gap_bits = 0;  ///< Each gap between characters is a random share of this.
  double lead_in_s = 0.6;
  double pause_s = 0.05;
  double every_other_db = 0;
  std::function<void(std::vector<float>&)> line;  ///< Shapes each burst, before the faults.
  dsp::LoopFaults faults;
};

struct Recording {
  std::vector<Bytes> frames;
  std::vector<float> samples;
};

/// How two senders talk at once.
struct Overlap {
  double least_db = 6;  ///< How much weaker the second is, at random from this to the next.
  double most_db = 12;
  double most_offset_s = 0.03;  ///< Either may begin first.
};

struct Tally {
  int ok = 0;
  int repaired = 0;
  int damaged = 0;
  int wrong_ok = 0;
  int wrong_repaired = 0;

  [[nodiscard]] int recovered() const { return ok + repaired; }
  Tally& operator+=(const Tally& other);
};

void add_echo(std::vector<float>& samples, std::size_t delay_samples, float gain);

[[nodiscard]] Recording record(const Trial& trial);
/// Each of the trial's frames has another on top of it, which follows it in the list.
[[nodiscard]] Recording record(const Trial& trial, const Overlap& overlap);
/// In how many of such a recording's collisions both frames are heard.
[[nodiscard]] int count_pairs(const std::vector<link::HeardFrame>& heard, const std::vector<Bytes>& sent);
[[nodiscard]] std::vector<link::HeardFrame> listen(std::span<const float> samples, double sample_rate_hz,
                                                   dsp::ReceiverKind kind = dsp::ReceiverKind::kFull);
[[nodiscard]] Tally tally(const std::vector<link::HeardFrame>& heard, const std::vector<Bytes>& sent);
[[nodiscard]] Tally run(const Trial& trial);

}  // namespace hartwave::test
