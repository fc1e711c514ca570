#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "hartwave/dsp/character.hpp"

namespace hartwave::dsp {

enum class Wave { kSine, kTrapezoid };

/// How a modem makes its two tones.
enum class ToneSource {
  kOneOscillator,   ///< The phase is continuous, as HART asks.
  kStoredWaves,     ///< Each bit plays a stored wave from its start.
  kTwoOscillators,  ///< A switch chooses between two that run freely.
};

/// The faults of home-made and worn modems. Times are shares of a bit, and together less than one.
struct Unsteadiness {
  double jitter = 0;          ///< Each change of tone comes early or late by up to this, at random.
  double mark_delay = 0;      ///< Each change to mark is late by this, as behind a slow optocoupler. Early if negative.
  double edge_clock_hz = 0;   ///< The tone changes only at the ticks of this clock. 0 for none.
  double phase_jump_deg = 0;  ///< At each change the phase jumps by up to this, at random.
  ToneSource source = ToneSource::kOneOscillator;
  std::uint64_t seed = 1;
};

/// How one modem sends. The defaults are an ideal HART modem.
struct Transmitter {
  Framing framing;
  double peak = 0.5;  ///< Full scale is 1.
  double mark_hz = kMarkHz;
  double space_hz = kSpaceHz;
  double baud = kBaud;
  Wave wave = Wave::kSine;
  double lead_bits = 6;  ///< Idle carrier before the first start bit. It fades in over the first of them.
  double tail_bits = 2;  ///< Idle carrier after the last stop bit. It fades out over the last of them.
  double gap_bits = 0;   ///< Idle carrier between two characters.
  Unsteadiness unsteadiness{};
};

/// FSK, by default with a continuous phase (CPFSK). Bit edges fall between samples wherever the bit rate puts them, so
/// any rate will do. Each call appends its samples to `out`.
class Modulator {
 public:
  /// Throws std::invalid_argument for a sample rate, a bit rate or a length of idle that is out of range.
  explicit Modulator(double sample_rate_hz, Transmitter transmitter = {});

  void start_carrier(std::vector<float>& out);
  void send(std::span<const std::uint8_t> bytes, std::vector<float>& out);
  /// Sends one character's bits as they are (see Character::bits), with a wrong parity or stop bit if need be.
  void send_bits(std::uint16_t bits, std::vector<float>& out);
  /// One bare bit, with no start or stop bit.
  void send_bit(bool is_mark, std::vector<float>& out) { tone(is_mark, 1, Fade::kNone, out); }
  void idle(double bits, std::vector<float>& out);
  void stop_carrier(std::vector<float>& out);

 private:
  enum class Fade { kNone, kIn, kOut };
  void tone(bool is_mark, double bits, Fade fade, std::vector<float>& out);
  [[nodiscard]] double edge_delay_bits(bool to_mark);
  void change_tone();
  void hold_tone(double bits, Fade fade, std::vector<float>& out);

  double sample_rate_hz_;
  Transmitter transmitter_;
  std::mt19937_64 random_;
  bool is_mark_ = true;
  double elapsed_s_ = 0;
  double phase_turns_ = 0;    ///< At the end of the last tone.
  double next_sample_s_ = 0;  ///< How long after that the next sample is due.
};

/// One whole burst: carrier on, the bytes, carrier off.
[[nodiscard]] std::vector<float> modulate(std::span<const std::uint8_t> bytes, double sample_rate_hz,
                                          const Transmitter& transmitter = {});

}  // namespace hartwave::dsp
