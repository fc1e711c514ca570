#pragma once

#include <string_view>
#include <vector>

namespace hartwave {

using Cells = std::vector<std::string_view>;

/// Replaces `cells` with those of a line in a table or a log, without their quotes and the blanks around them.
/// A delimiter inside double quotes does not split. A blank as the delimiter means any run of blanks and tabs.
void split_cells(std::string_view line, char delimiter, Cells& cells);

}  // namespace hartwave
