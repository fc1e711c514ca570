// Any text as a log of hex, and any bytes written out as the logs that the program must read back.
#include <fmt/format.h>

#include <array>

#include "formats/encoding.hpp"
#include "formats/hex.hpp"
#include "fuzz.hpp"
#include "hartwave/analysis/failure.hpp"
#include "logs/hex_log.hpp"
#include "stack/strings.hpp"

namespace hartwave::fuzz {
namespace {

std::vector<Bytes> bursts_in(std::string_view text, Pieces kind = Pieces::kLines) {
  const HexLog log = read_hex_log(text, "log", kind);
  std::vector<Bytes> bursts;
  for (const Burst& burst : log.bursts()) {
    REQUIRE(!burst.bytes.empty() && burst.lines.front() >= 1 && burst.lines.back() <= log.lines.size());
    REQUIRE(burst.characters().size() == burst.bytes.size());
    bursts.push_back(burst.bytes);
  }
  return bursts;
}

void check_any_text(const std::string& text, Pieces kind) {
  REQUIRE(text.find('\r') == std::string::npos && is_plain_text(printable(text)));
  try {
    std::size_t size = 0;
    for (const Bytes& burst : bursts_in(text, kind)) size += burst.size();
    REQUIRE(size <= text.size());
  } catch (const Failure& failure) {
    REQUIRE(std::string_view{failure.what()}.starts_with("log, line "));
  }
}

std::string as_python(ByteView bytes) {
  std::string text = "b'";
  for (const std::uint8_t byte : bytes) {
    if (byte == '\'' || byte == '\\') text += '\\';
    text += byte >= ' ' && byte <= '~' ? std::string(1, static_cast<char>(byte)) : fmt::format("\\x{:02x}", byte);
  }
  return text + '\'';
}

bool holds_frame(ByteView bytes) {
  return std::ranges::any_of(link::frames_in(bytes), [](const auto& heard) {
    return link::frame_size(heard.bytes) == heard.bytes.size() && link::check_byte(heard.bytes) == 0;
  });
}

/// A frame with any data, under any time, and cut into lines of any length, comes back just as it was.
void check_round_trip(Choices choices) {
  constexpr std::array kPrefixes{"", "{:02}:{:02}:{:02} ",
                                 "[{:02}:{:02}:{:02}.250] RX: ", "2024-03-05 {:02}:{:02}:{:02} < ", "{}.{}{}\t"};
  constexpr std::array kSeparators{" ", "", "-", ":", ", ", " 0x"};
  const char* const prefix = kPrefixes.at(choices.byte() % kPrefixes.size());
  const std::size_t spelling = choices.byte() % (kSeparators.size() + 1);
  const std::array clock{choices.byte() % 24, choices.byte() % 60, choices.byte() % 60};
  const std::size_t bytes_in_line = choices.byte() + 1;
  link::Frame frame{.kind = link::FrameKind::kReply, .command = choices.byte()};
  std::ranges::copy(choices.bytes(255), std::back_inserter(frame.data));
  const Bytes burst = link::with_preambles(link::to_bytes(frame));

  // These are ambiguous: data or a line that holds a frame itself, and a line that spells one in letters.
  for (ByteView rest = frame.data; !rest.empty(); rest = rest.subspan(1)) {
    if (rest.front() == link::kPreamble && holds_frame(rest)) return;
  }

  std::string text;
  for (Choices rest{burst}; !rest.is_used_up();) {
    const ByteView part = rest.bytes(bytes_in_line);
    if (!text.empty() && holds_frame(part)) return;
    if (spelling == kSeparators.size() && part.size() >= 5 && try_hex(text_of(part))) return;
    text += fmt::format(fmt::runtime(prefix), clock[0], clock[1], clock[2]);
    text += (spelling < kSeparators.size() ? to_hex(part, kSeparators.at(spelling)) : as_python(part)) + '\n';
  }
  const bool is_read_back = bursts_in(text) == std::vector<Bytes>{burst};
  if (!is_read_back) fmt::print(stderr, "The log:\n{}", text);
  REQUIRE(is_read_back);
}

void check_hex(ByteView input) {
  Choices choices{input};
  const unsigned choice = choices.byte() % 3;
  if (choice == 2) return check_round_trip(choices);
  check_any_text(normalise_text(text_of(choices.rest())), choice == 0 ? Pieces::kLines : Pieces::kArguments);
}

std::vector<Bytes> hex_seeds() {
  std::vector<Bytes> seeds{{2, 1, 0, 2, 0, 0, 3, 1, 0, 0, 0x12, 0x34}, {2, 0, 6, 0, 0, 0, 99, 1, 'D', '\'', '#'}};
  for (const char* const text :
       {"0x02,0x80,0,0,$82 # poll\r\n", "Time;Data\n12:00:00,5;TX;FF-FF-02\n12:00:01,5;TX;80-00-00-82 (ok)\n",
        "[2024-03-05T12:00:00Z] COM3 -> len=5 bytearray(b'\\x02\\x80\\0\\x00\\x82')", "1 02 80 00 00 82\n2: <06><80>\n",
        "00000000: ffff 0280  ....\n00000004  00 00 82  |...|\n00000007\n", "Dec  2 1:02:03 PM A→B \\x02\\x80 // x"}) {
    seeds.push_back(joined({{0}, bytes_of(text)}));
  }
  return seeds;
}

const Target hex{check_hex, hex_seeds};

}  // namespace
}  // namespace hartwave::fuzz
