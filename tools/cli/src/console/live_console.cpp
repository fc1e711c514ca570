#include "console/live_console.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <utility>

#include "console/console.hpp"
#include "hartwave/analysis/failure.hpp"

namespace hartwave {
namespace {

constexpr const char* kEraseLine = "\r\x1b[K";

}  // namespace

LiveConsole::LiveConsole() : LiveConsole("standard output", write_results_now) {}

LiveConsole::LiveConsole(std::string name, std::function<void(std::string_view)> write_out)
    : name_(std::move(name)), write_out_(std::move(write_out)), printer_([this] { print_until_closed(); }) {}

LiveConsole::~LiveConsole() { close(); }

void LiveConsole::write(std::string_view results) {
  const std::lock_guard lock{mutex_};
  if (failure_) std::rethrow_exception(failure_);
  if (backlog_.size() + results.size() > kMaxBacklogBytes) {
    dropped_bytes_ += results.size();
    return;
  }
  backlog_ += results;
  changed_.notify_one();
}

void LiveConsole::show_status(std::string line) {
  const std::lock_guard lock{mutex_};
  status_ = std::move(line);
  changed_.notify_one();
}

void LiveConsole::finish() {
  close();
  if (failure_) std::rethrow_exception(failure_);
  if (dropped_bytes_ > 0) {
    throw Failure(fmt::format("{} went unread for so long that {} bytes were dropped", name_, dropped_bytes_));
  }
}

void LiveConsole::close() {
  {
    const std::lock_guard lock{mutex_};
    closed_ = true;
    status_.clear();
    changed_.notify_one();
  }
  if (printer_.joinable()) printer_.join();
}

void LiveConsole::print_until_closed() {
  std::string shown_status;
  for (bool last_round = false; !last_round;) {
    std::unique_lock lock{mutex_};
    changed_.wait(lock, [&] { return closed_ || !backlog_.empty() || status_ != shown_status; });
    last_round = closed_;
    const std::string results = std::exchange(backlog_, {});
    const bool must_erase = !std::exchange(shown_status, status_).empty();
    lock.unlock();

    if (must_erase) std::fputs(kEraseLine, message_stream());
    try {
      write_out_(results);
    } catch (const Failure&) {
      lock.lock();
      failure_ = std::current_exception();
      return;
    }
    std::fputs(shown_status.c_str(), message_stream());
  }
}

}  // namespace hartwave
