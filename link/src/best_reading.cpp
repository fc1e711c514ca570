#include "best_reading.hpp"

#include <algorithm>

namespace hartwave::link {
namespace {

/// In white noise below this, the textbook receiver reads no frame.
constexpr double kMinTextbookEbn0Db = 9;
constexpr Duration kShortestFrameTime = (kMinPreambles + static_cast<int>(kShortestFrame)) * kCharacterTime;

FramedReading with_frames(dsp::Reading reading) {
  std::vector<FoundFrame> frames = find_frames(reading, Preambles::kRequired);
  return {std::move(reading), std::move(frames)};
}

std::ptrdiff_t count_ok(const std::vector<FoundFrame>& frames) {
  return std::ranges::count(frames, Integrity::kOk, [](const FoundFrame& found) { return found.heard.integrity; });
}

/// Whether each frame is `ok` or is still arriving, and there is no room for one that was missed.
bool leaves_nothing_to_gain(const FramedReading& read, TimeSpan stretch) {
  Time explained = stretch.start;
  for (const FoundFrame& found : read.frames) {
    const HeardFrame& heard = found.heard;
    const bool is_arriving = found.missing > 0 && heard.bad_bytes.empty() && stretch.end - heard.span.end < kLongestGap;
    if (heard.integrity != Integrity::kOk && !is_arriving) return false;
    if (read.reading.characters[found.first].span.start - explained > kShortestFrameTime) return false;
    explained = heard.span.end;
  }
  return stretch.end - explained < kShortestFrameTime;
}

}  // namespace

FramedReading read_frames(const dsp::Receiver& receiver, TimeSpan stretch) {
  FramedReading best = with_frames(receiver.final_reading(stretch));
  const auto consider = [&](dsp::Reading reading) {
    FramedReading other = with_frames(std::move(reading));
    if (count_ok(other.frames) > count_ok(best.frames)) best = std::move(other);
  };
  if (leaves_nothing_to_gain(best, stretch)) return best;

  dsp::Reading uncleaned = receiver.reading_without_cleaning(stretch);
  const bool is_faint = !uncleaned.signal && best.reading.signal && best.reading.signal->ebn0_db < kMinTextbookEbn0Db;
  consider(std::move(uncleaned));
  if (is_faint || leaves_nothing_to_gain(best, stretch)) return best;

  // Weighing costs far more than reading, so it is done only if there is a frame to gain.
  const FramedReading plain = with_frames({receiver.textbook_characters(stretch)});
  if (count_ok(plain.frames) > count_ok(best.frames))
    consider(receiver.weigh_uncleaned(stretch, plain.reading.characters));
  return best;
}

}  // namespace hartwave::link
