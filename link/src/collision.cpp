#include "collision.hpp"

#include <numeric>

namespace hartwave::link {
namespace {

/// Below this, a sender that is 6 dB weaker could not be read even alone.
constexpr double kMinEbn0Db = 14;
/// A second sender scatters the bits more than the pauses' noise does, and more than a cable does.
constexpr double kMinExcessDb = 4;
constexpr double kMaxFitEbn0Db = 20;

constexpr std::ptrdiff_t kMinDifferentBytes = 4;

bool may_hide_another(const FoundFrame& found) {
  const std::optional<dsp::Signal>& signal = found.heard.signal;
  return signal && found.missing == 0 && signal->ebn0_db > kMinEbn0Db &&
         signal->fit_ebn0_db < std::min(signal->ebn0_db - kMinExcessDb, kMaxFitEbn0Db);
}

bool overlap(const HeardFrame& first, const HeardFrame& second) {
  return first.characters.front().span.start < second.span.end && second.characters.front().span.start < first.span.end;
}

// An echo, or the residue of the subtracted burst, repeats the same frame. A poor reading may hide the similarity.
bool may_be_copy(const HeardFrame& weaker, const HeardFrame& stronger) {
  if (weaker.integrity == Integrity::kOk && stronger.integrity == Integrity::kOk) return weaker.bytes == stronger.bytes;
  const auto size = std::min(std::ssize(weaker.bytes), std::ssize(stronger.bytes));
  const auto alike = std::inner_product(weaker.bytes.begin(), weaker.bytes.begin() + size, stronger.bytes.begin(),
                                        std::ptrdiff_t{}, std::plus{}, std::equal_to{});
  // A repair changes few bytes, and two identities differ in their device's number and the check byte.
  return stronger.integrity == Integrity::kDamaged ? 2 * alike > size : size - alike < kMinDifferentBytes;
}

// Where the two senders' preambles coincide, the first subtraction removes both. The other characters correct that.
std::vector<FoundFrame> frames_beneath(const dsp::Receiver& receiver, TimeSpan stretch, const HeardFrame& stronger) {
  const dsp::Reading first = receiver.reading_without(stronger.characters, stretch);
  std::vector<FoundFrame> frames = find_frames(first, Preambles::kRequired);
  const auto has_start = [](const FoundFrame& found) { return !found.heard.has(Problem::kNoStart); };
  if (first.characters.empty() || std::ranges::any_of(frames, has_start)) return frames;
  return find_frames(receiver.reading_without(stronger.characters, stretch, first.characters), Preambles::kRequired);
}

// With both frames known, each is rebuilt more exactly. That gives a more reliable reading and separate measurements.
HeardFrame read_again(const dsp::Receiver& receiver, TimeSpan stretch, const HeardFrame& wanted,
                      const HeardFrame& other) {
  for (FoundFrame& found :
       find_frames(receiver.reading_without(other.characters, stretch, wanted.characters), Preambles::kRequired)) {
    if (found.is_better_reading_of(wanted)) return std::move(found.heard);
  }
  return wanted;
}

}  // namespace

Collision undo_collision(const dsp::Receiver& receiver, TimeSpan stretch, std::span<const FoundFrame> frames) {
  if (std::ranges::none_of(frames, may_hide_another)) return {};
  const FoundFrame& strongest = *std::ranges::max_element(frames, {}, [&](const FoundFrame& found) {
    return std::pair{found.heard.integrity != Integrity::kDamaged, receiver.level_dbfs_in(found.heard.span)};
  });
  if (!may_hide_another(strongest)) return {};

  for (FoundFrame& found : frames_beneath(receiver, stretch, strongest.heard)) {
    HeardFrame& weaker = found.heard;
    if (!overlap(weaker, strongest.heard)) continue;
    if (found.missing > 0 && stretch.end - weaker.span.end < kLongestGap) return {.is_unfinished = true};
    if (weaker.bytes == strongest.heard.bytes) continue;
    HeardFrame stronger = read_again(receiver, stretch, strongest.heard, weaker);
    if (weaker.integrity != Integrity::kOk) weaker = read_again(receiver, stretch, weaker, stronger);
    if (weaker.integrity == Integrity::kDamaged || may_be_copy(weaker, stronger)) continue;
    if (stronger.integrity != Integrity::kDamaged) weaker.overlapping = stronger.bytes;
    stronger.overlapping = weaker.bytes;
    if (weaker.span.start < stronger.span.start) std::swap(weaker, stronger);
    return {.frames = {std::move(stronger), std::move(weaker)}};
  }
  return {};
}

}  // namespace hartwave::link
