#include "table/row_tags.hpp"

#include <algorithm>

#include "recordings/limits.hpp"
#include "table/cells.hpp"

namespace hartwave {
namespace {

bool is_letter(char character) { return (character | 0x20) >= 'a' && (character | 0x20) <= 'z'; }
bool is_in_word(char character) { return is_letter(character) || is_digit(character) || character == '_'; }

/// A tag is words that begin with letters, and then a colon or an equals sign before a number.
std::vector<std::string> tags_in(std::string_view line) {
  std::vector<std::string> tags;
  std::size_t begin = std::string_view::npos;
  for (std::size_t at = 0; at < line.size() && tags.size() <= kMostInstrumentChannels; ++at) {
    const char character = line[at];
    if (is_in_word(character)) {
      const bool begins_word = at == 0 || !is_in_word(line[at - 1]);
      if (begins_word) begin = is_letter(character) ? std::min(begin, at) : std::string_view::npos;
    } else if (character != ' ') {
      if (begin != std::string_view::npos && (character == ':' || character == '=')) {
        const std::size_t next = line.find_first_not_of(" \t+-", at + 1);
        if (next < line.size() && is_digit(line[next])) tags.emplace_back(line.substr(begin, at + 1 - begin));
      }
      begin = std::string_view::npos;
    }
  }
  return tags;
}

}  // namespace

std::vector<std::string> find_row_tags(std::span<const std::string> lines) {
  constexpr std::size_t kWitnesses = 16;
  std::vector<std::vector<std::string>> found;
  for (auto line = lines.rbegin(); line != lines.rend() && found.size() < kWitnesses; ++line) {
    if (!line->empty()) found.push_back(tags_in(*line));
  }
  for (const std::vector<std::string>& tags : found) {
    if (2 * std::ranges::count(found, tags) > std::ssize(found)) return tags;
  }
  return {};
}

std::string without_tags(std::string_view line, std::span<const std::string> tags) {
  std::string bare;
  for (const std::string& tag : tags) {
    const std::size_t at = line.find(tag);
    if (at == std::string_view::npos) break;
    bare += line.substr(0, at);
    line.remove_prefix(at + tag.size());
  }
  return bare += line;
}

}  // namespace hartwave
