#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "hartwave/link/frame.hpp"

/// A property that must hold for every input. A broken one stops libFuzzer, which saves the input.
#define REQUIRE(property) ((property) ? void() : hartwave::fuzz::report_broken(#property, __FILE__, __LINE__))

namespace hartwave::fuzz {

[[noreturn]] void report_broken(const char* property, const char* file, int line);

/// Each program defines one. With HARTWAVE_SEEDS_TO=FOLDER in the environment, it only writes its seeds there.
struct Target {
  Target(void (*check)(ByteView input), std::vector<Bytes> (*seeds)()) noexcept;
};

/// Hands out an input from its front. Past the end there are zeros.
class Choices {
 public:
  explicit Choices(ByteView input) : rest_(input) {}

  [[nodiscard]] bool is_used_up() const { return rest_.empty(); }
  [[nodiscard]] ByteView rest() const { return rest_; }

  std::uint8_t byte() { return rest_.empty() ? 0 : bytes(1).front(); }
  ByteView bytes(std::size_t most) {
    const ByteView taken = rest_.first(std::min(most, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }
  /// A count, and that many bytes.
  ByteView counted() { return bytes(byte()); }

 private:
  ByteView rest_;
};

[[nodiscard]] inline bool holds(ByteView bytes, ByteView part) {
  return std::search(bytes.begin(), bytes.end(), part.begin(), part.end()) != bytes.end();
}

// For seeds.
[[nodiscard]] Bytes from_hex(std::string_view digits);
[[nodiscard]] Bytes counted(ByteView bytes);
[[nodiscard]] Bytes joined(std::initializer_list<Bytes> parts);
[[nodiscard]] inline Bytes bytes_of(std::string_view text) { return {text.begin(), text.end()}; }
[[nodiscard]] inline std::string text_of(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

/// Valid UTF-8 with nothing that steers a terminal but line ends.
[[nodiscard]] bool is_plain_text(std::string_view text);

}  // namespace hartwave::fuzz
