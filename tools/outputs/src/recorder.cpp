#include "outputs/recorder.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/path.hpp"
#include "io/platform.hpp"
#include "io/system_clock.hpp"

namespace hartwave {

// The first file is begun at once, so that a path that cannot be written is refused before any audio is heard.
void Recorder::begin(const StreamInfo& stream) {
  format_ = stream.audio.value();
  begin_file(DateFollower::Clocks::now().system);
}

void Recorder::hear(const AudioBlock& block) {
  if (block.date && !std::exchange(is_dated_, true)) file_.value().correct_start(*block.date);
  for (std::span rest = block.samples; !rest.empty();) {
    if (room_ == 0) {
      file_.value().finish();
      const auto done = static_cast<std::int64_t>(block.samples.size() - rest.size()) / format_.channels;
      const auto offset =
          std::chrono::round<Date::duration>(time_of_sample(done, format_.sample_rate_hz).time_since_epoch());
      begin_file(block.date.value_or(DateFollower::Clocks::now().system) + offset);
    }
    const auto count = static_cast<std::size_t>(std::min<std::uint64_t>(rest.size(), room_));
    file_.value().write(rest.first(count));
    rest = rest.subspan(count);
    room_ -= count;
  }
}

void Recorder::finish(const Ending& /*ending*/) { file_.value().finish(); }

void Recorder::begin_file(Date start) {
  std::filesystem::path path = path_of(options_.path);
  if (options_.every_s) {
    std::string stamp = utc_text(start);
    stamp.erase(stamp.find('.'));
    std::erase_if(stamp, [](char letter) { return letter == '-' || letter == ':'; });
    path.replace_filename(path_of(fmt::format("{}-{}Z{}", path.stem().string(), stamp, path.extension().string())));
    room_ = static_cast<std::uint64_t>(std::llround(*options_.every_s * format_.sample_rate_hz)) * format_.channels;
  }
  file_.emplace(OutputFile{path.string(), {.is_live = true, .callbacks = callbacks_}}, format_,
                options_.every_s.value_or(options_.longest_s.value_or(INFINITY)), start);
}

}  // namespace hartwave
