#pragma once

#include <string>
#include <string_view>

// The page, as tools/page/CMakeLists.txt puts it together.
namespace hartwave {

/// A report is the head, its records one to a line, and the tail.
[[nodiscard]] std::string_view report_head();
[[nodiscard]] std::string_view report_tail();

/// It holds no records, and so asks its server for them.
[[nodiscard]] std::string live_page();

}  // namespace hartwave
