// Samples and files to events.
#include <cmath>

#include "hartwave/io/decoder.hpp"
#include "interface.hpp"
#include "recordings/limits.hpp"

using namespace hartwave;

struct hartwave_analyser {
  hartwave_analyser(int rate_hz, int channel_count, const char* const* options) : channels(channel_count) {
    if (channels < 1 || channels > kMaxDecodedChannels) {
      throw Failure(fmt::format("there must be 1 to {} channels, not {}", kMaxDecodedChannels, channels));
    }
    DecoderOptions settings;
    bool is_live = false;
    Flags flags;
    flags.toggle("--live", is_live, "");
    choose_analysis(settings, flags, options);
    for (const int channel : settings.analysis.channels) {
      if (channel > channels)
        throw Failure(fmt::format("there is no channel {}: there are only {}", channel, channels));
    }
    analyser.emplace(AudioFormat{rate_hz, channels}, settings.analysis, settings.catalog,
                     [this](const Event& event) { sink(event); });
    if (is_live) analyser->go_live();
  }

  Analyser& giving_to(hartwave_events* events) {
    if (!analyser) throw Failure("the analyser has finished");
    sink = given(events, "events")->sink();
    return *analyser;
  }

  int channels;
  bool has_wild_samples = false;
  EventSink sink;
  std::optional<Analyser> analyser;
};

hartwave_status hartwave_analyser_open(hartwave_analyser** analyser, int rate_hz, int channels,
                                       const char* const* options) {
  return open_handle(analyser, rate_hz, channels, options);
}

hartwave_status hartwave_analyser_push(hartwave_analyser* analyser, const float* samples, size_t count,
                                       hartwave_events* events) {
  return guarded([&] {
    if (count % given(analyser, "analyser")->channels != 0) {
      throw Failure(fmt::format("{} samples cannot be shared among {} channels", count, analyser->channels));
    }
    const std::span block{count > 0 ? given(samples, "samples") : nullptr, count};
    analyser->giving_to(events).push({block});
    const auto is_wild = [](float sample) { return !(std::abs(sample) <= kLargestSample); };
    if (!analyser->has_wild_samples && std::ranges::any_of(block, is_wild)) {
      analyser->has_wild_samples = true;
      events->callbacks().tell("some samples are NaN, infinite or absurdly large, which may cost frames");
    }
  });
}

hartwave_status hartwave_analyser_finish(hartwave_analyser* analyser, hartwave_events* events) {
  return guarded([&] {
    static_cast<void>(given(analyser, "analyser")->giving_to(events).finish());
    analyser->analyser.reset();
  });
}

void hartwave_analyser_close(hartwave_analyser* analyser) { delete analyser; }

struct hartwave_file {
  hartwave_file(const char* path, const char* const* options) {
    DecoderOptions settings{.callbacks = held.callbacks()};
    Flags flags;
    declare_recording(flags, settings.recording);
    choose_analysis(settings, flags, options);
    decoder.emplace(given(path, "path"), settings);
  }

  hartwave_events held;
  std::optional<Decoder> decoder;
};

hartwave_status hartwave_file_open(hartwave_file** file, const char* path, const char* const* options) {
  return open_handle(file, path, options);
}

hartwave_status hartwave_file_read(hartwave_file* file, hartwave_events* events, int* has_more) {
  if (has_more != nullptr) *has_more = 0;
  return with_events(file, events, [&](const EventSink& sink) {
    int& goes_on = *given(has_more, "has_more");
    goes_on = file->decoder->step(sink) ? 1 : 0;
    if (goes_on != 0) return;
    if (file->decoder->failure()) throw Failure(*file->decoder->failure());
    file->decoder->tell_assumptions();
  });
}

void hartwave_file_close(hartwave_file* file) { delete file; }
