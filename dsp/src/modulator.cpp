#include "hartwave/dsp/modulator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "math/random.hpp"

namespace hartwave::dsp {
namespace {

using std::numbers::pi;

// Beyond these limits lie only mistakes, such as a rate of 0, which would fill the memory with one endless bit.
constexpr double kHighestRateHz = 1e9;
constexpr double kMaxIdleBits = 1e8;

void require_within(double value, double least, double most, const char* complaint) {
  if (std::isnan(value) || value < least || value > most) throw std::invalid_argument(complaint);
}

void require_idle(double bits) { require_within(bits, 0, kMaxIdleBits, "idle carrier must last from 0 to 1e8 bits"); }

double wave_at(Wave wave, double phase_turns) {
  if (wave == Wave::kSine) return std::sin(2 * pi * phase_turns);
  // A triangle with its top third cut off, in phase with the sine.
  const double triangle = 1 - 4 * std::abs(std::remainder(phase_turns - 0.25, 1.0));
  return std::clamp(1.5 * triangle, -1.0, 1.0);
}

}  // namespace

Modulator::Modulator(double sample_rate_hz, Transmitter transmitter)
    : sample_rate_hz_(sample_rate_hz), transmitter_(transmitter), random_(transmitter.unsteadiness.seed) {
  require_within(sample_rate_hz, 1, kHighestRateHz, "the sample rate must be from 1 Hz to 1 GHz");
  require_within(transmitter.baud, 1, kHighestRateHz, "the bit rate must be from 1 bit/s to 1 Gbit/s");
  for (const double bits : {transmitter.lead_bits, transmitter.tail_bits, transmitter.gap_bits}) require_idle(bits);
  const Unsteadiness& faults = transmitter.unsteadiness;
  const double tick_bits = faults.edge_clock_hz == 0 ? 0 : transmitter.baud / std::abs(faults.edge_clock_hz);
  require_within(2 * std::abs(faults.jitter) + std::abs(faults.mark_delay) + tick_bits, 0, 1,
                 "jitter, mark delay and edge clock together must move an edge by less than a bit");
  require_within(faults.phase_jump_deg, 0, 180, "the phase jump must be from 0 to 180 degrees");
}

// The carrier fades in and out, since a step would reach the 4-20 mA value as a click.
void Modulator::start_carrier(std::vector<float>& out) {
  const double fade_bits = std::min(1.0, transmitter_.lead_bits);
  tone(true, fade_bits, Fade::kIn, out);
  idle(transmitter_.lead_bits - fade_bits, out);
}

void Modulator::stop_carrier(std::vector<float>& out) {
  const double fade_bits = std::min(1.0, transmitter_.tail_bits);
  idle(transmitter_.tail_bits - fade_bits, out);
  tone(true, fade_bits, Fade::kOut, out);
}

void Modulator::send(std::span<const std::uint8_t> bytes, std::vector<float>& out) {
  for (const std::uint8_t byte : bytes) send_bits(transmitter_.framing.wrap(byte), out);
}

void Modulator::send_bits(std::uint16_t bits, std::vector<float>& out) {
  const Framing& framing = transmitter_.framing;
  for (int place = 0; place <= framing.stop_place(); ++place) {
    tone((bits >> place & 1U) != 0, 1, Fade::kNone, out);
  }
  idle(framing.stop_bits - 1 + transmitter_.gap_bits, out);
}

void Modulator::idle(double bits, std::vector<float>& out) {
  require_idle(bits);
  tone(true, bits, Fade::kNone, out);
}

void Modulator::tone(bool is_mark, double bits, Fade fade, std::vector<float>& out) {
  if (is_mark != is_mark_ && bits > 0) {
    const double delay_bits = std::min(edge_delay_bits(is_mark), bits);
    hold_tone(delay_bits, Fade::kNone, out);
    bits -= delay_bits;
    change_tone();
  }
  if (transmitter_.unsteadiness.source == ToneSource::kStoredWaves && !is_mark_) phase_turns_ = 0;
  hold_tone(bits, fade, out);
}

// Samples that have been sent cannot be taken back, so an early edge is one that is less late than the others.
double Modulator::edge_delay_bits(bool to_mark) {
  const Unsteadiness& faults = transmitter_.unsteadiness;
  const double bits =
      2 * std::abs(faults.jitter) * uniform(random_) + std::max(to_mark ? faults.mark_delay : -faults.mark_delay, 0.0);
  if (faults.edge_clock_hz == 0) return bits;
  const double ticks = std::ceil((elapsed_s_ + bits / transmitter_.baud) * faults.edge_clock_hz);
  return (ticks / faults.edge_clock_hz - elapsed_s_) * transmitter_.baud;
}

void Modulator::change_tone() {
  const Unsteadiness& faults = transmitter_.unsteadiness;
  is_mark_ = !is_mark_;
  if (faults.source == ToneSource::kStoredWaves) phase_turns_ = 0;
  if (faults.source == ToneSource::kTwoOscillators) {
    phase_turns_ = elapsed_s_ * (is_mark_ ? transmitter_.mark_hz : transmitter_.space_hz);
  }
  phase_turns_ += faults.phase_jump_deg / 360 * (2 * uniform(random_) - 1);
}

void Modulator::hold_tone(double bits, Fade fade, std::vector<float>& out) {
  const double frequency_hz = is_mark_ ? transmitter_.mark_hz : transmitter_.space_hz;
  const double length_s = bits / transmitter_.baud;
  for (; next_sample_s_ < length_s; next_sample_s_ += 1 / sample_rate_hz_) {
    double gain = transmitter_.peak;
    if (fade != Fade::kNone) {
      const double rising = (1 - std::cos(pi * next_sample_s_ / length_s)) / 2;
      gain *= fade == Fade::kIn ? rising : 1 - rising;
    }
    out.push_back(static_cast<float>(gain * wave_at(transmitter_.wave, phase_turns_ + frequency_hz * next_sample_s_)));
  }
  next_sample_s_ -= length_s;
  elapsed_s_ += length_s;
  phase_turns_ = std::fmod(phase_turns_ + frequency_hz * length_s, 1.0);
}

std::vector<float> modulate(std::span<const std::uint8_t> bytes, double sample_rate_hz,
                            const Transmitter& transmitter) {
  std::vector<float> samples;
  Modulator modulator(sample_rate_hz, transmitter);
  modulator.start_carrier(samples);
  modulator.send(bytes, samples);
  modulator.stop_carrier(samples);
  return samples;
}

}  // namespace hartwave::dsp
