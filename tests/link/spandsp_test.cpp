#include <gtest/gtest.h>
#include <spandsp.h>

#include <deque>

#include "support/trial.hpp"

namespace hartwave::test {
namespace {

// libspandsp's Bell 202 transmitter changes its tone only on its 8 kHz samples, up to 15 % of a bit late.
void send_by_spandsp(const Bytes& frame, std::vector<float>& samples) {
  std::deque<int> bits(6, 1);
  for (const std::uint8_t byte : link::with_preambles(frame)) {
    for (int place = 0; place < 11; ++place) bits.push_back(dsp::Framing{}.wrap(byte) >> place & 1);
  }
  const auto next_bit = [](void* state) {
    auto& rest = *static_cast<std::deque<int>*>(state);
    if (rest.empty()) return 1;
    const int bit = rest.front();
    rest.pop_front();
    return bit;
  };
  std::vector<std::int16_t> words((bits.size() + 3) * 8000 / 1200);
  fsk_tx_state_t* const transmitter = fsk_tx_init(nullptr, &preset_fsk_specs[FSK_BELL202], next_bit, &bits);
  fsk_tx(transmitter, words.data(), static_cast<int>(words.size()));
  fsk_tx_free(transmitter);
  for (const std::int16_t word : words) samples.push_back(static_cast<float>(word) / 32768);
}

TEST(Spandsp, HasEveryFrameReadEvenInNoise) {
  const std::vector<Bytes> frames = record({.sample_rate_hz = 8000}).frames;
  std::vector<float> samples(4000);
  for (const Bytes& frame : frames) {
    send_by_spandsp(frame, samples);
    samples.resize(samples.size() + 400);
  }
  for (const double ebn0_db : {60, 12}) {
    std::vector<float> heard = samples;
    dsp::LoopModel(8000, {.signal_peak = std::ranges::max(samples), .ebn0_db = ebn0_db}, 1).apply(heard);
    EXPECT_EQ(tally(listen(heard, 8000), frames).ok, std::ssize(frames)) << ebn0_db << " dB";
  }
}

}  // namespace
}  // namespace hartwave::test
