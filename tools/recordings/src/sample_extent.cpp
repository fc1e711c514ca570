#include "sample_extent.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "recordings/limits.hpp"

namespace hartwave {
namespace {

/// Programs that write to a pipe cannot know the length, and claim about 2 or 4 GiB.
bool is_placeholder(std::int64_t length) {
  return (length >= 0x7EFF0000 && length <= 0x80000000) || (length >= 0xFFFF0000 && length <= 0xFFFFFFFF);
}

}  // namespace

std::optional<SampleExtent> SampleExtent::find(ByteStream& stream) {
  for (std::uint64_t wanted = 16; wanted <= kLongestHeaderBytes;) {
    const std::string beginning = stream.beginning(wanted);
    const ChunkSearch search = find_sample_chunk(beginning);
    if (search.chunk) return SampleExtent{stream, *search.chunk};
    if (search.bytes_needed == 0 || beginning.size() < wanted) break;
    wanted = std::max(search.bytes_needed, 2 * wanted);
  }
  return std::nullopt;
}

SampleExtent::SampleExtent(ByteStream& stream, const SampleChunk& chunk) : stream_(&stream), chunk_(chunk) {
  if (!stream.size() && chunk_.length && is_placeholder(*chunk_.length)) chunk_.length.reset();
  if (!chunk_.length) {
    verdict_ = Verdict::kWrong;
  } else if (stream.size()) {
    judge(chunk_.begin + *chunk_.length);
  }
}

bool SampleExtent::is_as_declared() const {
  return verdict_ == Verdict::kRight || verdict_ == Verdict::kRightButJoined;
}

std::int64_t SampleExtent::limit(std::int64_t offset) {
  const std::int64_t declared_end = chunk_.begin + chunk_.length.value_or(0);
  if (verdict_ == Verdict::kOpen && offset > declared_end) judge(declared_end);
  return is_as_declared() ? std::min(offset, declared_end) : offset;
}

void SampleExtent::judge(std::int64_t declared_end) {
  constexpr std::int64_t kLongestLikelyChunk = 1 << 24;
  const std::int64_t left = stream_->size().value_or(declared_end + kLongestLikelyChunk) - declared_end;
  verdict_ = Verdict::kWrong;
  if (left < 0) return;
  std::string after(16, '\0');
  after.resize(stream_->read_at(declared_end, after));
  // Up to 7 zeros may pad the chunk.
  const std::size_t most_padding = std::min<std::size_t>({after.find_first_not_of('\0'), after.size(), 7});
  for (const std::size_t padding :
       {std::size_t{0}, std::min<std::size_t>(declared_end % 2, after.size()), most_padding}) {
    const std::string_view next = std::string_view{after}.substr(padding);
    if (chunk_.is_followed_by(next, left))
      verdict_ = next.starts_with("RIFF") ? Verdict::kRightButJoined : Verdict::kRight;
  }
}

std::optional<std::string> SampleExtent::remark(std::int64_t end) const {
  if (verdict_ == Verdict::kRightButJoined) return "a second WAV file is joined to its end, and was not decoded";
  const std::int64_t found = std::max<std::int64_t>(stream_->size().value_or(end) - chunk_.begin, 0);
  if (!chunk_.length) {
    // On a pipe, nothing else is to be expected.
    if (!stream_->size()) return std::nullopt;
    return fmt::format("its header gives no length: all {} bytes of samples were decoded", found);
  }
  if (verdict_ != Verdict::kWrong && (stream_->size() || found >= *chunk_.length)) return std::nullopt;
  return fmt::format(
      "its header gives a length of {} bytes, but it has {} bytes of samples{}: all of those were decoded",
      *chunk_.length, found, found < *chunk_.length ? ", so it may be cut short" : "");
}

}  // namespace hartwave
