#include "text/typed_bursts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "system/failure.hpp"
#include "system/platform.hpp"
#include "text/hex.hpp"
#include "text/text_file.hpp"

namespace hartwave::tools {
namespace {

ByteView after_preambles(ByteView bytes) {
  return {std::ranges::find_if(bytes, [](std::uint8_t byte) { return byte != link::kPreamble; }), bytes.end()};
}

/// The size, with preambles, of the frame that these bytes begin with, or 0 if they do not begin with a whole one.
std::size_t first_frame_size(ByteView bytes) {
  const ByteView rest = after_preambles(bytes);
  if (rest.empty() || !link::is_delimiter(rest.front())) return 0;
  const std::optional<std::size_t> size = link::frame_size(rest);
  return size && *size <= rest.size() ? bytes.size() - rest.size() + *size : 0;
}

void add_bursts(ByteView bytes, std::vector<Bytes>& bursts) {
  while (!bytes.empty()) {
    std::size_t size = first_frame_size(bytes);
    if (size == 0 || first_frame_size(bytes.subspan(size)) == 0) size = bytes.size();
    const ByteView burst = bytes.first(size);
    bursts.emplace_back(burst.begin(), burst.end());
    bytes = bytes.subspan(size);
  }
}

void add_standard_input(std::vector<Bytes>& bursts) {
  std::istringstream lines{read_text_file(kStandardStream)};
  std::string line;
  for (int number = 1; std::getline(lines, line); ++number) {
    try {
      add_bursts(parse_hex(line.substr(0, line.find('#'))), bursts);
    } catch (const Failure& failure) {
      throw Failure(fmt::format("standard input, line {}: {}", number, failure.what()));
    }
  }
}

bool is_unfinished(ByteView bytes) {
  const ByteView rest = after_preambles(bytes);
  return rest.empty() || (link::is_delimiter(rest.front()) && first_frame_size(bytes) == 0);
}

bool stands_alone(ByteView bytes) {
  const ByteView rest = after_preambles(bytes);
  if (rest.empty() || !link::is_delimiter(rest.front())) return false;
  return bytes.size() - rest.size() >= 2 || first_frame_size(bytes) == bytes.size();
}

}  // namespace

std::vector<Bytes> typed_bursts(const std::vector<std::string>& arguments) {
  std::vector<Bytes> bursts;
  for (const std::string& argument : arguments) {
    if (argument == kStandardStream) {
      add_standard_input(bursts);
      continue;
    }
    Bytes bytes = parse_hex(argument);
    if (!bursts.empty() && is_unfinished(bursts.back()) &&
        (after_preambles(bursts.back()).empty() || !stands_alone(bytes))) {
      bytes.insert(bytes.begin(), bursts.back().begin(), bursts.back().end());
      bursts.pop_back();
    }
    add_bursts(bytes, bursts);
  }
  if (bursts.empty()) throw Failure("no bytes were given: expected frames as hex, such as 0280000082");
  return bursts;
}

}  // namespace hartwave::tools
