#include <algorithm>
#include <numeric>

#include "stack/strings.hpp"

namespace hartwave {
namespace {

/// How many letters must be added, dropped, changed or swapped with a neighbour (the Damerau-Levenshtein distance).
std::size_t edit_distance(std::string_view one, std::string_view other) {
  std::vector<std::vector<std::size_t>> edits(one.size() + 1, std::vector<std::size_t>(other.size() + 1));
  std::iota(edits[0].begin(), edits[0].end(), std::size_t{0});
  for (std::size_t i = 1; i <= one.size(); ++i) {
    edits[i][0] = i;
    for (std::size_t j = 1; j <= other.size(); ++j) {
      const std::size_t change = one[i - 1] == other[j - 1] ? 0 : 1;
      edits[i][j] = std::min({edits[i - 1][j] + 1, edits[i][j - 1] + 1, edits[i - 1][j - 1] + change});
      const bool is_swap = i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1];
      if (is_swap) edits[i][j] = std::min(edits[i][j], edits[i - 2][j - 2] + 1);
    }
  }
  return edits.back().back();
}

}  // namespace

std::string hyphenated(std::string_view name) {
  std::string words;
  for (const char letter : ascii_lower(name)) {
    const auto code = static_cast<unsigned char>(letter);
    if (is_alnum(code) || code >= 0x80) {
      words += letter;
    } else if (!words.empty() && !words.ends_with('-')) {
      words += '-';
    }
  }
  if (words.ends_with('-')) words.pop_back();
  return words;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& names) {
  constexpr std::size_t kMaxEdits = 3;
  constexpr std::size_t kShortestBeginning = 3;
  const std::string typed = hyphenated(word);
  const std::size_t most_edits = std::min(typed.size() / 3, kMaxEdits);
  std::size_t fewest = most_edits + 1;
  std::string nearest;
  for (const std::string& name : names) {
    const std::string spelt = hyphenated(name);
    const bool is_begun = typed.size() >= kShortestBeginning && spelt.starts_with(typed);
    const std::size_t edits = std::min(edit_distance(typed, spelt), is_begun ? most_edits : SIZE_MAX);
    if (edits >= fewest) continue;
    fewest = edits;
    nearest = name;
  }
  return nearest.empty() || nearest == word ? "" : " (did you mean " + nearest + "?)";
}

}  // namespace hartwave
