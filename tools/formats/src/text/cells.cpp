#include "formats/cells.hpp"

namespace hartwave {
namespace {

bool is_blank(char character) { return character == ' ' || character == '\t'; }

std::string_view trimmed(std::string_view cell) {
  const auto is_wrapping = [](char character) { return is_blank(character) || character == '"' || character == '\''; };
  while (!cell.empty() && is_wrapping(cell.front())) cell.remove_prefix(1);
  while (!cell.empty() && is_wrapping(cell.back())) cell.remove_suffix(1);
  return cell;
}

}  // namespace

void split_cells(std::string_view line, char delimiter, Cells& cells) {
  cells.clear();
  const bool by_blanks = delimiter == ' ';
  bool is_quoted = false;
  std::size_t begin = 0;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    if (at < line.size()) {
      if (line[at] == '"') is_quoted = !is_quoted;
      if (is_quoted || (by_blanks ? !is_blank(line[at]) : line[at] != delimiter)) continue;
    }
    if (at > begin || !by_blanks) cells.push_back(trimmed(line.substr(begin, at - begin)));
    begin = at + 1;
  }
}

}  // namespace hartwave
