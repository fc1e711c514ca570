// Bare bits to audio and back, with the signals in between.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "dsp/bare_bits.hpp"
#include "interface.hpp"

using namespace hartwave;

namespace {

/// All is held in memory, at some 2 MB a second.
constexpr double kLongestLabS = 600;

void require_lab_length(double length_s) {
  if (length_s > kLongestLabS)
    throw Failure(fmt::format("{:.0f} s of audio is more than the {:.0f} s allowed", length_s, kLongestLabS));
}

}  // namespace

hartwave_status hartwave_modulate(const unsigned char* bits, size_t bit_count, const char* const* options,
                                  float** samples, size_t* count) {
  return guarded([&] {
    *given(samples, "samples") = nullptr;
    *given(count, "count") = 0;
    SynthesisOptions settings{.transmitter = {.lead_bits = 0, .tail_bits = 0}};
    Flags flags;
    declare_rate(flags, settings.sample_rate_hz);
    declare_seed(flags, settings.seed);
    declare_sender(flags, settings.transmitter);
    declare_tolerance(flags, settings.tolerance);
    declare_loop_faults(flags, settings.faults);
    set_options(flags, options);
    require_lab_length(static_cast<double>(bit_count) / settings.transmitter.baud);

    const std::vector<float> audio =
        synthesise_bits({bit_count > 0 ? given(bits, "bits") : nullptr, bit_count}, settings);
    *samples = new float[audio.size()];
    *count = audio.size();
    std::ranges::copy(audio, *samples);
  });
}

struct hartwave_stages {
  hartwave_stages(const float* samples, std::size_t count, const char* const* options) {
    int rate_hz = kUsualSampleRateHz;
    auto receiver = dsp::ReceiverKind::kFull;
    auto timing = dsp::BitTiming::kRecovered;
    Flags flags;
    declare_rate(flags, rate_hz);
    declare_receiver(flags, receiver);
    flags.choice<dsp::BitTiming>("--timing", "", timing,
                                 {{"recovered", dsp::BitTiming::kRecovered}, {"known", dsp::BitTiming::kKnown}});
    set_options(flags, options);
    require_lab_length(static_cast<double>(count) / rate_hz);

    const auto result =
        dsp::demodulate({count > 0 ? given(samples, "samples") : nullptr, count}, rate_hz, receiver, timing);
    const auto add = [&](const char* name, auto part) {
      std::ranges::transform(result.stages, std::back_inserter(arrays[name]), part);
    };
    add("filtered_times", &dsp::Stages::filtered_time_s);
    add("filtered", [](const dsp::Stages& step) { return step.filtered.real(); });
    add("times", &dsp::Stages::time_s);
    add("mark", &dsp::Stages::mark_power);
    add("space", &dsp::Stages::space_power);
    add("discriminator", &dsp::Stages::discriminator);
    add("carrier", &dsp::Stages::has_carrier);
    arrays["bit_times"] = result.bit_times_s;
    arrays["bits"].assign(result.bits.begin(), result.bits.end());
  }

  std::map<std::string, std::vector<double>> arrays;
};

hartwave_status hartwave_stages_open(hartwave_stages** stages, const float* samples, size_t count,
                                     const char* const* options) {
  return open_handle(stages, samples, count, options);
}

hartwave_status hartwave_stages_get(hartwave_stages* stages, const char* name, const double** values, size_t* count) {
  return guarded([&] {
    const auto found = given(stages, "stages")->arrays.find(given(name, "name"));
    if (found == stages->arrays.end()) throw Failure(fmt::format("there is no stage \"{}\"", name));
    *given(values, "values") = found->second.data();
    *given(count, "count") = found->second.size();
  });
}

void hartwave_stages_close(hartwave_stages* stages) { delete stages; }
