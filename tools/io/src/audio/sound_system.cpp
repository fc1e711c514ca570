#include "io/sound_system.hpp"

#include <fmt/format.h>
#include <portaudio.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>
#include <utility>

#include "audio/pulse_anchor.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/loss_counter.hpp"
#include "io/platform.hpp"
#include "io/shared_library.hpp"
#include "io/sound_card.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

constexpr auto kStallTime = 10s;
constexpr auto kClosingTime = 2s;
constexpr unsigned long kCallbacksPerS = 100;

/// Loaded on demand: normal linking of PortAudio, ALSA and JACK would slow the start of every command.
struct PortAudio {
  FindFunction library = load_library("PortAudio", {"libportaudio.so.2", "libportaudio.2.dylib"});
  decltype(&Pa_CloseStream) close_stream = HARTWAVE_FUNCTION(library, Pa_CloseStream);
  decltype(&Pa_GetDefaultInputDevice) get_default_input_device = HARTWAVE_FUNCTION(library, Pa_GetDefaultInputDevice);
  decltype(&Pa_GetDefaultOutputDevice) get_default_output_device =
      HARTWAVE_FUNCTION(library, Pa_GetDefaultOutputDevice);
  decltype(&Pa_GetDeviceCount) get_device_count = HARTWAVE_FUNCTION(library, Pa_GetDeviceCount);
  decltype(&Pa_GetDeviceInfo) get_device_info = HARTWAVE_FUNCTION(library, Pa_GetDeviceInfo);
  decltype(&Pa_GetErrorText) get_error_text = HARTWAVE_FUNCTION(library, Pa_GetErrorText);
  decltype(&Pa_GetHostApiInfo) get_host_api_info = HARTWAVE_FUNCTION(library, Pa_GetHostApiInfo);
  decltype(&Pa_GetLastHostErrorInfo) get_last_host_error_info = HARTWAVE_FUNCTION(library, Pa_GetLastHostErrorInfo);
  decltype(&Pa_GetStreamInfo) get_stream_info = HARTWAVE_FUNCTION(library, Pa_GetStreamInfo);
  decltype(&Pa_Initialize) initialize = HARTWAVE_FUNCTION(library, Pa_Initialize);
  decltype(&Pa_IsFormatSupported) is_format_supported = HARTWAVE_FUNCTION(library, Pa_IsFormatSupported);
  decltype(&Pa_IsStreamActive) is_stream_active = HARTWAVE_FUNCTION(library, Pa_IsStreamActive);
  decltype(&Pa_OpenStream) open_stream = HARTWAVE_FUNCTION(library, Pa_OpenStream);
  decltype(&Pa_StartStream) start_stream = HARTWAVE_FUNCTION(library, Pa_StartStream);
  decltype(&Pa_StopStream) stop_stream = HARTWAVE_FUNCTION(library, Pa_StopStream);
  decltype(&Pa_Terminate) terminate = HARTWAVE_FUNCTION(library, Pa_Terminate);
};

const PortAudio& portaudio() {
  static const PortAudio loaded;
  return loaded;
}

/// PortAudio has a call that never returned, so it cannot be shut down.
std::atomic<bool> is_stuck = false;

std::optional<PaStreamParameters> parameters_of(const std::optional<SoundStream::End>& end, double latency_s) {
  if (!end) return std::nullopt;
  return PaStreamParameters{.device = end->card.number,
                            .channelCount = end->channels,
                            .sampleFormat = paFloat32,
                            .suggestedLatency = latency_s,
                            .hostApiSpecificStreamInfo = plain_stream_settings()};
}

const SoundCard& main_card(const SoundStream::Settings& settings) {
  return settings.input ? settings.input->card : settings.output.value().card;
}

}  // namespace

/// All that PortAudio's thread touches. It outlives the SoundStream if that thread cannot be ended.
struct SoundStream::Relay {
  std::size_t input_channels = 0;
  std::size_t opened_input_channels = 0;
  std::size_t output_channels = 0;
  int sample_rate_hz = 0;
  Callback callback;
  std::vector<float> chosen_input;
  std::optional<LossCounter> losses;
  WallClock clock;
  bool has_missed = false;
  std::atomic<bool> is_astray = false;
  std::atomic<bool> is_cut = false;
  std::atomic<bool> is_calling = false;

  std::span<const float> choose_channels(const float* in, std::size_t length) {
    if (opened_input_channels == input_channels) return {in, length * input_channels};
    const std::span first = std::span{chosen_input}.first(std::min(length, chosen_input.size()));
    for (std::size_t index = 0; index < first.size(); ++index) first[index] = in[index * opened_input_channels];
    return first;
  }

  static int pass_on(const void* in, void* out, unsigned long length, const PaStreamCallbackTimeInfo* /*times*/,
                     PaStreamCallbackFlags flags, void* self) {
    auto& relay = *static_cast<Relay*>(self);
    const std::span output{static_cast<float*>(out), length * relay.output_channels};
    relay.is_calling = true;
    const Duration heard = time_of_sample(static_cast<std::int64_t>(length), relay.sample_rate_hz).time_since_epoch();
    relay.has_missed |=
        (flags & paInputOverflow) != 0 || (relay.losses && relay.losses->count(heard, relay.clock.now()));
    if (relay.is_cut || relay.is_astray) {
      std::ranges::fill(output, 0.0F);
      relay.has_missed = true;
    } else {
      relay.callback(relay.choose_channels(static_cast<const float*>(in), length), output,
                     std::exchange(relay.has_missed, false));
    }
    relay.is_calling = false;
    return paContinue;
  }

  /// After this call, the callback and everything it uses may be destroyed.
  void cut() {
    is_cut = true;
    while (is_calling) std::this_thread::yield();
  }
};

SoundSystem::SoundSystem() {
  const MutedStandardError muted;  // ALSA and JACK print errors while they probe.
  if (const PaError error = portaudio().initialize()) {
    throw Failure(fmt::format("cannot reach the sound system: {}", portaudio().get_error_text(error)));
  }
  for (int number = 0; number < portaudio().get_device_count(); ++number) {
    const PaDeviceInfo& device = *portaudio().get_device_info(number);
    cards_.push_back({.number = number,
                      .name = device.name,
                      .system = portaudio().get_host_api_info(device.hostApi)->name,
                      .input_channels = device.maxInputChannels,
                      .output_channels = device.maxOutputChannels,
                      .default_rate_hz = static_cast<int>(device.defaultSampleRate),
                      .is_default_input = number == portaudio().get_default_input_device(),
                      .is_default_output = number == portaudio().get_default_output_device()});
  }
  add_alsa_facts(cards_);
}

SoundSystem::~SoundSystem() {
  if (!is_stuck) portaudio().terminate();
}

SoundStream::SoundStream(const Settings& settings)
    : card_name_(main_card(settings).name), relay_(std::make_shared<Relay>()), home_(settings.home) {
  relay_->input_channels = settings.input ? settings.input->channels : 0;
  relay_->output_channels = settings.output ? settings.output->channels : 0;
  auto input_parameters = parameters_of(settings.input, settings.latency_s);
  const SoundCard& card = main_card(settings);
  // Asked for one channel, a sound server mixes left and right.
  if (input_parameters && relay_->input_channels == 1 && card.input_channels > 1) input_parameters->channelCount = 2;
  relay_->opened_input_channels = input_parameters ? input_parameters->channelCount : 0;
  if (settings.input && card.system.ends_with("WASAPI")) relay_->losses.emplace();
  if (card.system == "ALSA" && card.name.find("(hw:") == std::string::npos)
    anchored_ = settings.input ? Direction::kInput : Direction::kOutput;
  const auto output_parameters = parameters_of(settings.output, settings.latency_s);
  const PaStreamParameters* const input = input_parameters ? &*input_parameters : nullptr;
  const PaStreamParameters* const output = output_parameters ? &*output_parameters : nullptr;
  const MutedStandardError muted;
  sample_rate_hz_ = settings.sample_rate_hz.value_or(kUsualSampleRateHz);
  if (!settings.sample_rate_hz &&
      portaudio().is_format_supported(input, output, sample_rate_hz_) != paFormatIsSupported) {
    sample_rate_hz_ = card.default_rate_hz;
  }
  relay_->sample_rate_hz = sample_rate_hz_;
  relay_->chosen_input.resize(sample_rate_hz_ / kCallbacksPerS);

  check(portaudio().open_stream(&stream_, input, output, sample_rate_hz_, sample_rate_hz_ / kCallbacksPerS, paDitherOff,
                                Relay::pass_on, relay_.get()),
        "open");
}

SoundStream::~SoundStream() {
  relay_->cut();
  if (!is_abandoned_) static_cast<void>(call_or_abandon(portaudio().close_stream, kClosingTime));
}

double SoundStream::output_latency_s() const { return portaudio().get_stream_info(stream_)->outputLatency; }

void SoundStream::start(Callback callback) {
  relay_->callback = std::move(callback);
  relay_->is_astray = !home_->empty();
  check(portaudio().start_stream(stream_), "start");
  if (anchored_) anchor_ = anchor_stream(*anchored_, *home_, relay_->is_astray);
}

bool SoundStream::is_running() const { return portaudio().is_stream_active(stream_) == 1; }

void SoundStream::wait_until(const std::function<bool()>& ready) const {
  // Counts polls instead of reading a clock, so that a suspended program does not see a card failure when it resumes.
  for (auto waited = 0ms; !ready(); waited += kCardPollInterval) {
    if (waited > kStallTime || !is_running()) fail_as_unplugged();
    std::this_thread::sleep_for(kCardPollInterval);
  }
}

void SoundStream::stop() {
  const std::optional<int> error = call_or_abandon(portaudio().stop_stream, kStallTime);
  if (!error) fail_as_unplugged();
  check(*error, "stop");
}

// Stopping and closing wait for PortAudio's thread, which may spin for ever on a card that has gone.
std::optional<int> SoundStream::call_or_abandon(int (*function)(void*), std::chrono::seconds time_out) {
  std::packaged_task<int()> call{[function, stream = stream_, kept_alive = relay_] { return function(stream); }};
  std::future<int> error = call.get_future();
  std::thread caller{std::move(call)};
  if (error.wait_for(time_out) == std::future_status::timeout) {
    is_stuck = is_abandoned_ = true;
    caller.detach();
    return std::nullopt;
  }
  caller.join();
  return error.get();
}

void SoundStream::fail_as_unplugged() const {
  throw Failure(fmt::format("sound card \"{}\" has stopped: was it unplugged?", card_name_));
}

void SoundStream::check(int error, const char* action) const {
  if (error == paNoError) return;
  if (error == paDeviceUnavailable) {
    throw Failure(fmt::format("cannot {} sound card \"{}\": it is in use by another program, or was just disconnected",
                              action, card_name_));
  }
  const char* const cause = error == paUnanticipatedHostError ? portaudio().get_last_host_error_info()->errorText
                                                              : portaudio().get_error_text(error);
  throw Failure(fmt::format("cannot {} sound card \"{}\" at {} Hz: {}", action, card_name_, sample_rate_hz_, cause));
}

}  // namespace hartwave
