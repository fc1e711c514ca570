#include "sequence/second_opinion.hpp"

#include <algorithm>

namespace hartwave::dsp {
namespace {

float total_clarity(std::span<const Character> characters) {
  float sum = 0;
  for (const Character& character : characters) sum += character.is_valid() ? character.confidence : 0;
  return sum;
}

std::span<const Character> clearer_part(std::span<const Character> first, std::span<const Character> second) {
  constexpr float kMinClarity = 0.3F;
  // Noise or an echo makes one or two characters that look clear.
  constexpr std::size_t kFewestAlone = 3;
  const std::size_t count =
      first.empty() ? std::max(second.size(), 2 * kFewestAlone) : std::max(first.size(), second.size());
  const float needed = std::max(total_clarity(first), kMinClarity * static_cast<float>(count));
  if (total_clarity(second) > needed) return second;
  // A search finds characters even in an idle carrier, if there is interference.
  const bool is_imagined =
      first.size() >= kFewestAlone && 2 * second.size() < first.size() && mean_confidence(first) < kMinClarity;
  return is_imagined ? std::span<const Character>{} : first;
}

}  // namespace

std::vector<Character> clearer_parts(std::span<const Character> first, std::span<const Character> second) {
  std::vector<Character> joined;
  const auto keep = [&](std::span<const Character> part) { joined.insert(joined.end(), part.begin(), part.end()); };
  std::size_t first_cut = 0;
  std::size_t second_cut = 0;
  for (std::size_t i = 0, k = 0; i < first.size(); ++i) {
    while (k < second.size() && second[k].span.start < first[i].span.start - kBitTime / 2) ++k;
    if (k == second.size()) break;
    if (second[k].span.start > first[i].span.start + kBitTime / 2 || second[k].bits != first[i].bits) continue;
    keep(clearer_part(first.subspan(first_cut, i - first_cut), second.subspan(second_cut, k - second_cut)));
    joined.push_back(first[i].confidence < second[k].confidence ? second[k] : first[i]);
    first_cut = i + 1;
    second_cut = ++k;
  }
  keep(clearer_part(first.subspan(first_cut), second.subspan(second_cut)));
  return joined;
}

}  // namespace hartwave::dsp
