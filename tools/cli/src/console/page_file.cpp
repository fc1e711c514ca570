#include "console/page_file.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

#include "console/console.hpp"
#include "hartwave/analysis/failure.hpp"
#include "page/page.hpp"

namespace hartwave {
namespace {

class Page {
 public:
  explicit Page(std::string path) : path_(std::move(path)) {}

  void add(std::string_view records) {
    if (!std::exchange(is_begun_, true)) {
      if (path_ != kStandardStream) file_.open(path_, std::ios::binary);
      write(report_head());
    }
    write(records);
  }

  void close() {
    if (!is_begun_ || !file_) return;
    write(report_tail());
    if (file_.is_open()) file_.close();
    check(file_);
  }

 private:
  void write(std::string_view text) {
    if (path_ == kStandardStream) return write_results(text);
    check(file_.write(text.data(), std::ssize(text)));
  }

  void check(const std::ostream& file) const {
    if (!file) throw Failure(fmt::format("cannot write {}: {}", path_, std::strerror(errno)));
  }

  std::string path_;
  std::ofstream file_;
  bool is_begun_ = false;
};

}  // namespace

void write_page(const std::string& path, const std::function<void(const RecordSink&)>& work) {
  Page page{path};
  try {
    work([&](std::string_view records) { page.add(records); });
  } catch (const std::runtime_error&) {
    page.close();
    throw;
  }
  page.close();
}

}  // namespace hartwave
