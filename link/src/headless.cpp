#include "headless.hpp"

#include <algorithm>
#include <bitset>

namespace hartwave::link {
namespace {

using dsp::Character;
using Characters = std::span<const Character>;

constexpr std::size_t kMinCharacters = 4;
constexpr float kMinConfidence = 3 * dsp::kNoiseConfidence;
constexpr std::ptrdiff_t kMinClear = 4;  ///< Fewer clear characters just before a frame are its own damaged preambles.
constexpr double kStrongEbn0Db = 15;     ///< In a weaker burst, noise could explain characters that make no frame.
/// The length of such a frame is unknown, so the listener waits for this many more characters at a time.
constexpr std::size_t kCharactersToAwait = 32;

bool is_break_before(Characters characters, std::size_t index) {
  return index == 0 || characters[index].span.start - characters[index - 1].span.end > kLongestBreak;
}

// The index after the last preamble, or 0 if the run starts with none. Up to three in a row may be damaged.
std::size_t end_of_preambles(Characters run) {
  std::size_t end = 0;
  float evidence = 0;
  for (std::size_t i = 0; i < run.size() && i < end + kUsualPreambles - 1; ++i) {
    if (run[i].is_clear() && is_delimiter(run[i].value())) break;
    if (!is_preamble(run[i])) continue;
    end = i + 1;
    evidence += 0.5F + run[i].confidence;
  }
  return evidence > 1 ? end : 0;
}

// A note just below the mark tone reads as preambles, but the notes after it do not read as valid characters.
bool is_beyond_chance(Characters run, std::size_t preambles) {
  const Characters body = run.subspan(preambles);
  if (std::ranges::none_of(body, &Character::is_clear) ||
      2 * std::ranges::count_if(body, &Character::is_valid) < std::ssize(body))
    return false;
  const auto are_preambles = [](const Character& first, const Character& second) {
    return is_preamble(first) && is_preamble(second) && first.is_clear() && second.is_clear() &&
           second.span.start - first.span.end < kBitTime;
  };
  std::bitset<256> values;
  for (const Character& character : run) values[character.value()] = values[character.value()] || character.is_clear();
  return std::ranges::adjacent_find(run, are_preambles) != run.end() || values.count() > kShortestFrame;
}

// Where a whole frame begins that reaches to the end of the run, if one does so near the start.
std::optional<std::size_t> start_of_whole_frame(Characters run) {
  for (std::size_t i = 0; i + kShortestFrame <= run.size() && i <= kUsualPreambles; ++i) {
    const HeardFrame rest = damaged_frame_of(run.subspan(i));
    if (rest.problems.empty() && parse_frame(rest.bytes)) return i;
  }
  return std::nullopt;
}

FoundFrame without_start(Characters run, std::size_t preambles, std::size_t first) {
  const Characters body = run.subspan(preambles, std::min(run.size() - preambles, kLongestFrame));
  FoundFrame found{.heard = damaged_frame_of(body), .first = first, .end = first + preambles + body.size()};
  found.heard.preambles = static_cast<int>(preambles);
  found.heard.problems.insert(found.heard.problems.begin(), Problem::kNoStart);
  return found;
}

std::optional<FoundFrame> headless_frame(Characters all, std::size_t first, std::size_t end) {
  const Characters run = all.subspan(first, end - first);
  if (run.size() < kMinCharacters || dsp::mean_confidence(run) < kMinConfidence) return std::nullopt;
  // Without a whole frame or preambles, this may be any Bell 202 data, or the end of a frame from before the recording.
  const std::optional<std::size_t> whole = start_of_whole_frame(run);
  const std::size_t preambles = whole.value_or(end_of_preambles(run));
  if ((!whole && (preambles == 0 || !is_beyond_chance(run, preambles))) || preambles == run.size()) return std::nullopt;

  // A hole in a long preamble leaves a few stray characters before a valid frame.
  const bool runs_into_frame = end < all.size() && !is_break_before(all, end);
  if (runs_into_frame && std::ranges::count_if(run.subspan(preambles), &Character::is_clear) < kMinClear)
    return std::nullopt;

  FoundFrame found = without_start(run, preambles, first);
  if (found.end == all.size() && found.heard.bytes.size() < kLongestFrame) found.missing = kCharactersToAwait;
  return found;
}

}  // namespace

void add_headless_frames(Characters characters, std::vector<FoundFrame>& frames) {
  std::size_t first = 0;
  for (auto next = frames.begin(); first < characters.size();) {
    const std::size_t limit = next == frames.end() ? characters.size() : next->first;
    if (first >= limit) {
      first = (next++)->end;
      continue;
    }
    std::size_t end = first + 1;
    while (end < limit && !is_break_before(characters, end)) ++end;
    // Characters that follow a frame without a break belong to that frame.
    if (auto found = is_break_before(characters, first) ? headless_frame(characters, first, end) : std::nullopt) {
      next = frames.insert(next, std::move(*found)) + 1;
    }
    first = end;
  }
}

std::optional<FoundFrame> as_unreadable_frame(const dsp::Reading& reading) {
  const Characters run = reading.characters;
  if (run.size() < kShortestFrame || !reading.signal || reading.signal->ebn0_db < kStrongEbn0Db) return std::nullopt;
  if (dsp::mean_confidence(run) < 1.5F * dsp::kNoiseConfidence) return std::nullopt;
  FoundFrame found = without_start(run, std::min(end_of_preambles(run), run.size() - 1), 0);
  add_signal(reading, found);
  return found;
}

}  // namespace hartwave::link
