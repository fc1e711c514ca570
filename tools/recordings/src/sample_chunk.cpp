#include "sample_chunk.hpp"

#include <algorithm>
#include <array>

#include "stack/byte_order.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

/// Longer than any file, and safe to add to.
constexpr std::uint64_t kEndless = std::uint64_t{1} << 60U;

/// A family of files that are a row of chunks, each a name, a length and a body.
struct Container {
  std::string_view magic;
  std::string_view samples_name;
  bool is_big_endian = false;
  std::size_t first_chunk = 12;
  std::size_t name_bytes = 4;
  std::size_t length_bytes = 4;
  std::size_t counted_head = 0;  ///< Wave64's lengths count the name and the length too.
  std::size_t alignment = 2;
  std::size_t before_samples = 0;  ///< In the body.
};

constexpr auto kContainers = std::to_array<Container>({
    {"RIFF", "data"},
    {"RF64", "data"},
    {"RIFX", "data", true},
    {.magic = "riff",
     .samples_name = "data",
     .first_chunk = 40,
     .name_bytes = 16,
     .length_bytes = 8,
     .counted_head = 24,
     .alignment = 8},
    {.magic = "FORM", .samples_name = "SSND", .is_big_endian = true, .before_samples = 8},
    {.magic = "caff",
     .samples_name = "data",
     .is_big_endian = true,
     .first_chunk = 8,
     .length_bytes = 8,
     .alignment = 1,
     .before_samples = 4},
});

SampleChunk with_length(SampleChunk chunk, std::string_view beginning) {
  const std::uint64_t stored =
      read_unsigned(beginning.substr(chunk.length_at, chunk.length_bytes), chunk.is_big_endian);
  if (stored != UINT32_MAX && stored < kEndless) {
    chunk.length = std::max<std::int64_t>(static_cast<std::int64_t>(stored) - chunk.length_excess, 0);
  }
  return chunk;
}

ChunkSearch search_chunks(std::string_view beginning, const Container& container) {
  constexpr std::size_t kBodyBytesRead = 16;
  const auto number_at = [&](std::size_t at, std::size_t size) {
    return read_unsigned(beginning.substr(at, size), container.is_big_endian);
  };
  SampleChunk chunk{.is_big_endian = container.is_big_endian};
  for (std::uint64_t at = container.first_chunk;;) {
    const std::uint64_t body = at + container.name_bytes + container.length_bytes;
    if (body + container.before_samples > beginning.size()) return {.bytes_needed = body + container.before_samples};
    const std::string_view name = beginning.substr(at, 4);
    if (name == container.samples_name) {
      const std::uint64_t skipped = container.before_samples + (name == "SSND" ? number_at(body, 4) : 0);
      chunk.begin = static_cast<std::int64_t>(body + skipped);
      if (chunk.length_at == 0) {
        chunk.length_at = at + container.name_bytes;
        chunk.length_bytes = container.length_bytes;
        chunk.length_excess = static_cast<std::int64_t>(container.counted_head + skipped);
      }
      return {.chunk = with_length(chunk, beginning)};
    }

    if (body + kBodyBytesRead > beginning.size()) return {.bytes_needed = body + kBodyBytesRead};
    if (name == "ds64" && container.magic == "RF64") {
      chunk.length_at = body + 8;
      chunk.length_bytes = 8;
    } else if (name == "fmt ") {
      chunk.is_last_needed = true;
      chunk.has_24_bits_in_32 = number_at(body + 14, 2) == 24 && number_at(body + 12, 2) == 4 * number_at(body + 2, 2);
    }
    const std::uint64_t length = number_at(at + container.name_bytes, container.length_bytes);
    if (length < container.counted_head || length >= kEndless) return {};
    at = body + length - container.counted_head;
    at += (container.alignment - at % container.alignment) % container.alignment;
  }
}

}  // namespace

std::string SampleChunk::stored_length(std::int64_t claimed) const {
  std::uint64_t stored = claimed + length_excess;
  if (length_bytes == 4) stored = std::min<std::uint64_t>(stored, UINT32_MAX - 1);
  std::string bytes = little_endian(stored, static_cast<int>(length_bytes));
  if (is_big_endian) std::ranges::reverse(bytes);
  return bytes;
}

bool SampleChunk::is_followed_by(std::string_view bytes, std::int64_t left) const {
  constexpr std::int64_t kWave64Excess = 24;
  if (bytes.size() < 8 || bytes.starts_with("TAG") || bytes.starts_with("ID3")) return true;
  const auto is_in_name = [](char letter) { return is_alnum(letter) || letter == ' ' || letter == '_'; };
  if (!std::ranges::all_of(bytes.substr(0, 4), is_in_name)) return false;
  if (length_excess == kWave64Excess || bytes.starts_with("RIFF")) return true;
  return read_unsigned(bytes.substr(4, 4), is_big_endian) <= static_cast<std::uint64_t>(left);
}

ChunkSearch find_sample_chunk(std::string_view beginning) {
  constexpr std::size_t kAuHeadBytes = 12;
  if (beginning.starts_with(".snd") && beginning.size() >= kAuHeadBytes) {
    const auto begin = static_cast<std::int64_t>(read_unsigned(beginning.substr(4, 4), true));
    return {.chunk = with_length({.begin = begin, .is_big_endian = true, .length_at = 8}, beginning)};
  }
  for (const Container& container : kContainers) {
    if (beginning.starts_with(container.magic)) return search_chunks(beginning, container);
  }
  return {};
}

}  // namespace hartwave
