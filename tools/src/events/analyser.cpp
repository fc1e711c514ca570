#include "events/analyser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace hartwave::tools {

Analyser::Analyser(AudioFormat format, const AnalysisOptions& options, const stack::Catalog& catalog, EventSink sink)
    : format_(format), filter_(options.filter), sink_(std::move(sink)) {
  if (options.full_scale_v) format_.full_scale_v = options.full_scale_v;
  const std::vector<int>& channels = options.channels;
  for (int channel = 1; channel <= format.channels; ++channel) {
    if (!channels.empty() && std::ranges::find(channels, channel) == channels.end()) continue;
    const auto on_frame = [this, index = loops_.size()](const auto& heard) { hold_frame(loops_[index], heard); };
    loops_.push_back({channel, link::Listener(format.sample_rate_hz, on_frame), stack::Interpreter(catalog)});
  }
}

void Analyser::push(const AudioBlock& block) {
  for (const Dropout& dropout : block.dropouts) hold_dropout(dropout);
  Time settled = Time::max();
  for (Loop& loop : loops_) {
    loop.listener.push(channel_of(block.samples, format_.channels, loop.channel, one_channel_));
    settled = std::min(settled, loop.listener.settled());
  }
  samples_seen_ += std::ssize(block.samples) / format_.channels;
  release_before(settled);
}

Ending Analyser::finish() {
  Ending ending{.audio_length = time_of_sample(samples_seen_, format_.sample_rate_hz).time_since_epoch()};
  for (Loop& loop : loops_) {
    loop.listener.finish();
    for (stack::Device& device : loop.interpreter.devices())
      ending.devices.push_back({loop.channel, std::move(device)});
  }
  release_before(Time::max());
  return ending;
}

void Analyser::hold_frame(Loop& loop, const link::HeardFrame& heard) {
  const Origin origin{heard.span.start, loop.channel};
  held_.emplace(origin, FrameEvent{origin, heard, loop.interpreter.interpret(heard)});
}

void Analyser::hold_dropout(const Dropout& dropout) {
  const double lost_ms = 1000.0 * dropout.lost_samples / format_.sample_rate_hz;
  const std::string loss = lost_ms > 0 ? fmt::format("{:.0f} ms of audio were lost", lost_ms)
                                       : "some audio was lost, which makes later times early";
  const std::string text = fmt::format("The computer did not keep up, and {}: close other programs.", loss);
  for (const Loop& loop : loops_) {
    const Origin origin{time_of_sample(dropout.at_sample, format_.sample_rate_hz), loop.channel};
    held_.emplace(origin, Finding{origin, "dropout", text});
  }
}

void Analyser::release_before(Time time) {
  while (!held_.empty() && held_.begin()->first.time < time) {
    const auto next = held_.extract(held_.begin());
    if (filter_.passes(next.mapped())) sink_(next.mapped());
  }
}

}  // namespace hartwave::tools
