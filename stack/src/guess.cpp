#include "stack/guess.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "hartwave/stack/codec.hpp"
#include "text.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

constexpr std::size_t kFloatBytes = 4;
/// Of a float's 256 exponents, these leave 34.
constexpr float kLeastLikelyFloat = 1e-3F;
constexpr float kMostLikelyFloat = 1e7F;
constexpr std::size_t kShortestText = 4;
constexpr std::size_t kPackedGroupBytes = 3;
constexpr std::size_t kShortestPackedBytes = 6;

bool is_usual_in_text(char32_t code) {
  return is_alnum(code) || std::u32string_view{U" -_./:#(),"}.find(code) != std::u32string_view::npos;
}

// Each of these is given bytes that are not all zeros.
bool is_likely_float(ByteView bytes) {
  const std::uint32_t bits = read_big_endian(bytes);
  const float size = std::abs(std::bit_cast<float>(bits));
  return bits == kNoValueBits || (size >= kLeastLikelyFloat && size <= kMostLikelyFloat);
}

bool is_likely_text(ByteView bytes) {
  const auto end = std::ranges::find_if_not(bytes, is_usual_in_text);
  return std::cmp_greater_equal(end - bytes.begin(), kShortestText) &&
         std::count(end, bytes.end(), 0) == bytes.end() - end;
}

/// Any bytes unpack to something, so it takes the padding of two spaces or more to tell.
bool is_likely_packed(ByteView bytes) {
  const std::string text = Guess{0, bytes.size(), FieldType::kPacked}.text_in(bytes);
  return text.size() + 2 <= bytes.size() / kPackedGroupBytes * 4 && !text.starts_with(' ') &&
         std::ranges::all_of(text, is_usual_in_text);
}

/// A run of guesses, and how much of the data it explains.
struct Explanation {
  std::vector<Guess> guesses;
  double score = 0;
};

class Guesser {
 public:
  explicit Guesser(const std::vector<Bytes>& samples) : samples_(samples) {}

  /// All that could begin at this byte. A score is about the number of bytes that are no longer a surprise.
  [[nodiscard]] std::vector<Explanation> candidates_at(std::size_t offset, std::size_t size_left) const {
    std::vector<Explanation> candidates;
    if (const double score = float_score(offset); score > 0)
      candidates.push_back({{{offset, kFloatBytes, FieldType::kFloat}}, score});
    // HART sends a unit's code just before its value.
    if (const double score = float_score(offset + 1); score > 0 && is_steady_unit(offset)) {
      candidates.push_back({{{offset, 1, FieldType::kUnit}, {offset + 1, kFloatBytes, FieldType::kFloat}}, score + 1});
    }
    for (std::size_t size = kShortestText; size <= size_left && fits(offset, size, is_likely_text); ++size) {
      // Four letters are a plausible float too, and the letters are then the greater coincidence.
      // Each text costs a little, or one would be cut into several.
      candidates.push_back({{{offset, size, FieldType::kText}}, 1.2 * size - 0.2});
    }
    for (std::size_t size = kShortestPackedBytes; size <= size_left; size += kPackedGroupBytes) {
      if (fits(offset, size, is_likely_packed))
        candidates.push_back({{{offset, size, FieldType::kPacked}}, 1.05 * size});
    }
    return candidates;
  }

 private:
  /// Whether it holds for these bytes of every sample but those that lack them or have zeros, and there is one left.
  template <typename Test>
  [[nodiscard]] bool fits(std::size_t offset, std::size_t size, Test test) const {
    bool is_seen = false;
    for (const Bytes& sample : samples_) {
      if (sample.size() <= offset) continue;
      if (sample.size() < offset + size) return false;
      const ByteView bytes = ByteView{sample}.subspan(offset, size);
      if (std::ranges::count(bytes, 0) == std::ssize(bytes)) continue;
      if (!test(bytes)) return false;
      is_seen = true;
    }
    return is_seen;
  }

  /// 0 if it is unlikely. People type round numbers, so those count for a little more.
  [[nodiscard]] double float_score(std::size_t offset) const {
    if (!fits(offset, kFloatBytes, is_likely_float)) return 0;
    const auto is_round = [](ByteView bytes) {
      return Guess{0, kFloatBytes, FieldType::kFloat}.text_in(bytes).size() <= 5;
    };
    return kFloatBytes + (fits(offset, kFloatBytes, is_round) ? 0.5 : 0);
  }

  [[nodiscard]] bool is_steady_unit(std::size_t offset) const {
    std::optional<std::uint8_t> first;
    return fits(offset, 1, [&](ByteView code) {
      if (!first) first = code[0];
      return code[0] == first && !unit_symbol(code[0]).empty();
    });
  }

  const std::vector<Bytes>& samples_;
};

}  // namespace

std::string_view Guess::kind() const {
  if (type == FieldType::kFloat) return "float";
  if (type == FieldType::kUnit) return "unit";
  return type == FieldType::kText ? "text" : "packed";
}

std::string Guess::text_in(ByteView data) const {
  return to_text(decode({{.type = type, .size = size}}, data.subspan(offset, size)).fields.at(0));
}

std::vector<Guess> guess_fields(const std::vector<Bytes>& samples) {
  std::size_t longest = 0;
  for (const Bytes& sample : samples) longest = std::max(longest, sample.size());
  // best[n] explains the bytes from n on. Working from the end, each needs only those after it.
  std::vector<Explanation> best(longest + 1);
  const Guesser guesser{samples};
  for (std::size_t offset = longest; offset-- > 0;) {
    best[offset] = best[offset + 1];
    for (Explanation& candidate : guesser.candidates_at(offset, longest - offset)) {
      const Explanation& rest = best[candidate.guesses.back().offset + candidate.guesses.back().size];
      candidate.score += rest.score;
      if (candidate.score < best[offset].score) continue;
      std::ranges::copy(rest.guesses, std::back_inserter(candidate.guesses));
      best[offset] = std::move(candidate);
    }
  }
  return best.front().guesses;
}

}  // namespace hartwave::stack
