#include "console/page_file.hpp"

#include <utility>

#include "console/arguments.hpp"
#include "hartwave/analysis/failure.hpp"
#include "page/page.hpp"

namespace hartwave {

void write_page(const std::string& path, const std::function<void(const RecordSink&)>& work) {
  OutputFile file = open_output(path, {.mark = "<title>hartwave</title>"});
  bool is_begun = false;
  const auto end_page = [&](void (OutputFile::*finish)()) {
    if (!is_begun || std::ferror(file.stream()) != 0) return;
    file.write(report_tail());
    (file.*finish)();
  };
  try {
    work([&](std::string_view records) {
      if (!std::exchange(is_begun, true)) file.write(report_head());
      file.write(records);
    });
  } catch (const DeviceFailure&) {
    end_page(&OutputFile::finish);  // That is a result, and the page shows it.
    throw;
  } catch (const Failure&) {
    end_page(&OutputFile::finish_beside_earlier);
    throw;
  }
  end_page(&OutputFile::finish);
}

}  // namespace hartwave
