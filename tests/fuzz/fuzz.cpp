#include "fuzz.hpp"

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "formats/hex.hpp"
#include "stack/strings.hpp"

namespace hartwave::fuzz {
namespace {

void (*check_input)(ByteView) = nullptr;
std::vector<Bytes> (*make_seeds)() = nullptr;

}  // namespace

Target::Target(void (*check)(ByteView), std::vector<Bytes> (*seeds)()) noexcept {
  check_input = check;
  make_seeds = seeds;
}

void report_broken(const char* property, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, property);
  std::abort();
}

Bytes from_hex(std::string_view digits) { return parse_hex(digits); }

Bytes counted(ByteView bytes) {
  return joined({{static_cast<std::uint8_t>(bytes.size())}, {bytes.begin(), bytes.end()}});
}

Bytes joined(std::initializer_list<Bytes> parts) {
  Bytes all;
  for (const Bytes& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

bool is_plain_text(std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = text.size();
    const char32_t character = take_character(text);
    const bool is_stray_byte = character >= 0x80 && size - text.size() == 1;
    const bool is_control = (character < 0x20 && character != '\n') || (character >= 0x7F && character < 0xA0);
    const bool turns_text =
        (character >= 0x202A && character <= 0x202E) || (character >= 0x2066 && character <= 0x2069);
    if (is_stray_byte || is_control || turns_text) return false;
  }
  return true;
}

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* const folder = std::getenv("HARTWAVE_SEEDS_TO");
  if (folder == nullptr) return 0;
  int number = 0;
  for (const Bytes& seed : make_seeds()) {
    std::ofstream{std::string{folder} + "/seed-" + std::to_string(++number), std::ios::binary} << text_of(seed);
  }
  std::exit(0);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  check_input({data, size});
  return 0;
}

}  // namespace hartwave::fuzz
