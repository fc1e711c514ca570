#include "audio/sound_system.hpp"

#include <fmt/core.h>
#include <portaudio.h>

#include <chrono>
#include <thread>

#include "system/failure.hpp"

namespace hartwave::tools {
namespace {

using namespace std::chrono_literals;

/// The callback may not signal a condition variable, which would take a lock, so waiting is polling.
constexpr auto kPollInterval = 5ms;
constexpr auto kStallTime = 10s;
/// A margin against a busy computer. It delays results, but not the times in them.
constexpr double kLatencyS = 0.1;
constexpr unsigned long kCallbacksPerS = 100;

std::optional<PaStreamParameters> parameters_of(const std::optional<SoundStream::End>& end) {
  if (!end) return std::nullopt;
  return PaStreamParameters{.device = end->card.number,
                            .channelCount = end->channels,
                            .sampleFormat = paFloat32,
                            .suggestedLatency = kLatencyS};
}

const SoundCard& main_card(const SoundStream::Settings& settings) {
  return settings.input ? settings.input->card : settings.output.value().card;
}

}  // namespace

SoundSystem::SoundSystem() {
  if (const PaError error = Pa_Initialize()) {
    throw Failure(fmt::format("cannot reach the sound system: {}", Pa_GetErrorText(error)));
  }
  for (int number = 0; number < Pa_GetDeviceCount(); ++number) {
    const PaDeviceInfo& device = *Pa_GetDeviceInfo(number);
    cards_.push_back({.number = number,
                      .name = device.name,
                      .system = Pa_GetHostApiInfo(device.hostApi)->name,
                      .input_channels = device.maxInputChannels,
                      .output_channels = device.maxOutputChannels,
                      .default_rate_hz = static_cast<int>(device.defaultSampleRate),
                      .is_default_input = number == Pa_GetDefaultInputDevice(),
                      .is_default_output = number == Pa_GetDefaultOutputDevice()});
  }
}

SoundSystem::~SoundSystem() { Pa_Terminate(); }

SoundStream::SoundStream(const Settings& settings)
    : card_name_(main_card(settings).name),
      input_channels_(settings.input ? settings.input->channels : 0),
      output_channels_(settings.output ? settings.output->channels : 0) {
  const auto input_parameters = parameters_of(settings.input);
  const auto output_parameters = parameters_of(settings.output);
  const PaStreamParameters* const input = input_parameters ? &*input_parameters : nullptr;
  const PaStreamParameters* const output = output_parameters ? &*output_parameters : nullptr;
  sample_rate_hz_ = settings.sample_rate_hz.value_or(kUsualSampleRateHz);
  if (!settings.sample_rate_hz && Pa_IsFormatSupported(input, output, sample_rate_hz_) != paFormatIsSupported) {
    sample_rate_hz_ = main_card(settings).default_rate_hz;
  }

  PaStreamCallback* const relay = [](const void* in, void* out, unsigned long length, const PaStreamCallbackTimeInfo*,
                                     PaStreamCallbackFlags flags, void* self) -> int {
    const auto& stream = *static_cast<const SoundStream*>(self);
    stream.callback_({static_cast<const float*>(in), length * stream.input_channels_},
                     {static_cast<float*>(out), length * stream.output_channels_}, (flags & paInputOverflow) != 0);
    return paContinue;
  };
  check(Pa_OpenStream(&stream_, input, output, sample_rate_hz_, sample_rate_hz_ / kCallbacksPerS, paDitherOff, relay,
                      this),
        "open");
}

SoundStream::~SoundStream() { Pa_CloseStream(stream_); }

double SoundStream::output_latency_s() const { return Pa_GetStreamInfo(stream_)->outputLatency; }

void SoundStream::start(Callback callback) {
  callback_ = std::move(callback);
  check(Pa_StartStream(stream_), "start");
}

void SoundStream::wait_until(const std::function<bool()>& ready) const {
  // Counting polls, and not reading a clock, keeps a suspended program from blaming the card when it wakes.
  for (auto waited = 0ms; !ready(); waited += kPollInterval) {
    if (waited > kStallTime || Pa_IsStreamActive(stream_) != 1) {
      throw Failure(fmt::format("sound card \"{}\" has stopped: was it unplugged?", card_name_));
    }
    std::this_thread::sleep_for(kPollInterval);
  }
}

void SoundStream::stop() { check(Pa_StopStream(stream_), "stop"); }

void SoundStream::check(int error, const char* action) const {
  if (error == paNoError) return;
  const char* const cause =
      error == paUnanticipatedHostError ? Pa_GetLastHostErrorInfo()->errorText : Pa_GetErrorText(error);
  throw Failure(fmt::format("cannot {} sound card \"{}\" at {} Hz: {}", action, card_name_, sample_rate_hz_, cause));
}

}  // namespace hartwave::tools
