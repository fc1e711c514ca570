// Hex to events, and to audio.
#include "interface.hpp"
#include "io/profile_loading.hpp"
#include "io/system_clock.hpp"
#include "logs/typed_bursts.hpp"

using namespace hartwave;

hartwave_status hartwave_explain(const char* text, const char* const* options, hartwave_events* events) {
  return guarded([&] {
    Flags flags;
    std::vector<std::string> profiles;
    ExplainSettings settings{.zone = local_offset};
    declare_profiles(flags, profiles);
    declare_alarm_levels(flags, settings.analysis.alarm_levels);
    declare_filter(flags, settings.analysis.filter);
    declare_times(flags, settings.analysis);
    flags.toggle("--episodes", settings.finds_episodes, "");
    set_options(flags, options);
    settings.finds_episodes |= !settings.analysis.alarm_levels.empty();
    const auto bursts = bursts_to_explain(typed_bursts({given(text, "text")}), settings.analysis.start_date,
                                          given(events, "events")->callbacks());
    explain(bursts, load_catalog(profiles), settings, events->sink());
  });
}

hartwave_status hartwave_encode(const char* text, const char* const* options, hartwave_events* events, float** samples,
                                size_t* count) {
  return guarded([&] {
    *given(samples, "samples") = nullptr;
    *given(count, "count") = 0;
    Flags flags;
    std::vector<std::string> profiles;
    SynthesisOptions settings;
    declare_synthesis(flags, settings, profiles);
    set_options(flags, options);
    const Callbacks callbacks = given(events, "events")->callbacks();

    std::vector<float> audio;
    Synthesis{bursts_to_send(typed_bursts({given(text, "text")}), settings.transmitter.framing, callbacks), settings}
        .play([&](std::span<float> block) { audio.insert(audio.end(), block.begin(), block.end()); }, callbacks);
    *samples = new float[audio.size()];
    *count = audio.size();
    std::ranges::copy(audio, *samples);
  });
}

void hartwave_samples_free(float* samples) { delete[] samples; }
