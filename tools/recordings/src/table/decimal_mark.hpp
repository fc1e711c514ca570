#pragma once

#include <span>
#include <string>

#include "table/layout.hpp"

namespace hartwave {

/// A table has one decimal mark, and the other mark parts thousands. "1,024" alone does not show which is which, so
/// all cells are judged together. The layout must have its delimiter, columns and first row.
void find_decimal_mark(std::span<const std::string> lines, Layout& layout);

}  // namespace hartwave
