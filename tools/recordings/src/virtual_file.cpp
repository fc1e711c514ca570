#include "virtual_file.hpp"

#include <algorithm>
#include <utility>

namespace hartwave {

constexpr std::int64_t kLongestSeekBytes = std::int64_t{1} << 40;

SNDFILE* VirtualFile::open(View view, SF_INFO& info) {
  view_ = std::move(view);
  position_ = 0;
  SF_VIRTUAL_IO calls{
      .get_filelen = [](void* self) -> sf_count_t { return static_cast<VirtualFile*>(self)->view_.length; },
      .seek = [](sf_count_t offset, int whence,
                 void* self) { return static_cast<VirtualFile*>(self)->seek(offset, whence); },
      .read =
          [](void* buffer, sf_count_t count, void* self) {
            return static_cast<VirtualFile*>(self)->read({static_cast<char*>(buffer), static_cast<std::size_t>(count)});
          },
      .tell = [](void* self) -> sf_count_t { return static_cast<VirtualFile*>(self)->position_; },
  };
  return sf_open_virtual(&calls, SFM_READ, &info, this);
}

void VirtualFile::stop_at(std::function<std::int64_t(std::int64_t)> limit) {
  limit_ = std::move(limit);
  has_run_out_ = false;
}

void VirtualFile::rethrow_failure() const {
  if (failure_) std::rethrow_exception(failure_);
}

sf_count_t VirtualFile::seek(sf_count_t offset, int whence) {
  const std::int64_t from = whence == SEEK_CUR ? position_ : whence == SEEK_END ? view_.length : 0;
  const std::int64_t to = from + std::clamp<std::int64_t>(offset, -from, view_.length - from);
  // The Ogg reader would search an endless pipe for its last page, from the far end back.
  if (!stream_.size() && to > position_ + kLongestSeekBytes) return -1;
  position_ = to;
  return position_;
}

sf_count_t VirtualFile::read(std::span<char> buffer) noexcept {
  constexpr std::int64_t kTagBytes = 128;
  if (view_.length == kFalseLengthBytes && position_ >= kFalseLengthBytes - kTagBytes) {
    std::ranges::fill(buffer, 0);
    return std::ssize(buffer);
  }
  std::int64_t count = 0;
  try {
    std::int64_t end = offset() + std::min<std::int64_t>(std::ssize(buffer), view_.length - position_);
    if (limit_) end = limit_(end);
    if (end > offset()) count = static_cast<std::int64_t>(stream_.read_at(offset(), buffer.first(end - offset())));
  } catch (...) {
    failure_ = std::current_exception();
  }
  // Some readers take no notice of a short read, and go on until they find zeros.
  std::ranges::fill(buffer.subspan(count), 0);
  for (std::int64_t k = 0; k < std::ssize(view_.patch); ++k) {
    const std::int64_t at = view_.patch_at + k - position_;
    if (at >= 0 && at < count) buffer[at] = view_.patch[k];
  }
  position_ += count;
  has_run_out_ = has_run_out_ || count < std::ssize(buffer);
  return count;
}

}  // namespace hartwave
