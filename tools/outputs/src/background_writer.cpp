#include "outputs/background_writer.hpp"

#include <fmt/format.h>

namespace hartwave {

BackgroundWriter::BackgroundWriter(std::string name, Write write, Write write_status)
    : name_(std::move(name)),
      write_(std::move(write)),
      write_status_(std::move(write_status)),
      queue_(Pace::kLive, [this] { write_until_closed(); }) {}

void BackgroundWriter::write(std::string_view bytes) {
  const auto backlog = queue_.access();
  if (backlog->error) throw Failure(*backlog->error);
  if (backlog->bytes.size() + bytes.size() > kMaxBacklogBytes) {
    dropped_bytes_ += bytes.size();
  } else if (!bytes.empty()) {
    backlog->bytes += bytes;
    backlog.wake_other_thread();
  }
}

void BackgroundWriter::show_status(std::string line) {
  const auto backlog = queue_.access();
  backlog->status = std::move(line);
  backlog.wake_other_thread();
}

void BackgroundWriter::finish() {
  queue_.close();
  write({});
  if (dropped_bytes_ > 0)
    throw Failure(fmt::format("{} was not read for so long that {} bytes were dropped", name_, dropped_bytes_));
}

void BackgroundWriter::write_until_closed() try {
  constexpr std::string_view kEraseLine = "\r\x1b[K";
  std::string shown_status;
  for (bool is_last = false; !is_last;) {
    Backlog taken;
    {
      auto backlog = queue_.access();
      backlog.wait([&] { return backlog->is_closed || !backlog->bytes.empty() || backlog->status != shown_status; });
      is_last = backlog->is_closed;
      taken = {std::exchange(backlog->bytes, {}), is_last ? "" : backlog->status};
    }
    if (!std::exchange(shown_status, taken.status).empty()) write_status_(kEraseLine);
    write_(taken.bytes);
    if (!shown_status.empty()) write_status_(shown_status);
  }
} catch (const Failure& failure) {
  queue_.access()->error = failure.what();
}

}  // namespace hartwave
