#pragma once

#include "io/ring.hpp"
#include "io/sound_system.hpp"

namespace hartwave {

/// A sound card's output, with one channel. It plays silence whenever nothing is queued.
class CardOutput : public AudioSink {
 public:
  /// Takes a name as choose_sound_card does. Throws Failure.
  CardOutput(const std::string& name, int sample_rate_hz);

  /// Waits while the queue is full.
  void write(std::span<const float> samples) override;
  void finish() override;

 private:
  SoundSystem system_;
  Ring<float> queue_;
  SoundStream stream_;
};

}  // namespace hartwave
