#include "page/page.hpp"

#include "stack/embedded.hpp"

namespace hartwave {
namespace {

constexpr std::string_view kRecordsMark = "%RECORDS%";

std::string_view page() { return page_files().front().text; }

}  // namespace

std::string_view report_head() { return page().substr(0, page().find(kRecordsMark)); }

std::string_view report_tail() { return page().substr(report_head().size() + kRecordsMark.size()); }

std::string live_page() {
  constexpr std::string_view kNoConnections = "connect-src 'none'";
  std::string text = std::string{report_head()}.append(report_tail());
  return text.replace(text.find(kNoConnections), kNoConnections.size(), "connect-src 'self'");
}

}  // namespace hartwave
