#include <fmt/format.h>
#include <gmock/gmock.h>

#include "formats/hex.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/link/heard_frame.hpp"
#include "logs/typed_bursts.hpp"
#include "stack/strings.hpp"
#include "support/events.hpp"
#include "support/shell.hpp"

namespace hartwave::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

constexpr const char* kPollHex = "0280000082";
constexpr const char* kReplyHex = "86A1CE080706010700008B447A000053";

std::vector<std::string> hex_of(const HexLog& log) {
  std::vector<std::string> bursts;
  for (const Burst& burst : log.bursts()) bursts.push_back(to_hex(burst.bytes));
  return bursts;
}

std::vector<std::string> logged(std::string_view text) { return hex_of(read_hex_log(text, "log")); }
std::vector<std::string> notes_on(std::string_view text) { return read_hex_log(text, "log").notes; }
std::vector<std::string> typed(const std::vector<std::string>& words) { return hex_of(typed_bursts(words).at(0)); }

std::string slip_in(std::string_view text) {
  const HexLog log = read_hex_log(text, "log");
  return log.has_frames() ? "it gave a frame" : log.typo;
}

TEST(TypedHex, IsFoundInSystemLogsProgramsAndBeforeLetters) {
  for (const char* const text :
       {"03-14 09:26:53.589 D/Serial( 4021): 02 80 00 00 82", "03-14 09:26:53.589  4021  4033 D Serial: 02 80 00 00 82",
        "Mar 14 09:26:53 gw modem[88]: TX 02 80 00 00 82",
        "static const uint8_t poll[5] = {0x02, 0x80, 0x0, 0x00, 0x82};",
        "poll = [0x02, 0x80, 0x00, 0x00, 0x82]  # first", "02 80 00 00 82    .....",
        "09:26:53 TX 02 80 00 00 82  |.....|",
        "> 2025/03/14 09:26:53.589793  length=5 from=10 to=14\n 02 80   ..\n 00 00 82   ...\n--"}) {
    EXPECT_THAT(logged(text), ElementsAre(kPollHex)) << text;
  }
  EXPECT_THAT(logged("02 80 00 02   ....\n41 42   AB\n83   ."), ElementsAre("02800002414283"));
}

TEST(TypedHex, IsTheSameInEverySpelling) {
  for (const char* const text : {"2 80 0 0 82",
                                 "02:80:00:00:82",
                                 "02-80-00-00-82",
                                 "02,80,00,00,82",
                                 "02, 80, 00, 00, 82,",
                                 "02\t80\t00\t00\t82",
                                 "{0x02, 0x80, 0x0, 0x00, 0X82};",
                                 "['0x2', '0x80', '0x0', '0x0', '0x82']",
                                 "0x020x800x000x000x82",
                                 "<02><80><00><00><82>",
                                 "[02] [80] [00] [00] [82]",
                                 "[02 80 00 00 82]",
                                 "$02 $80 $00 $00 $82",
                                 "02h 80h 00h 00h 82h",
                                 "\"02 80 00 00 82\"",
                                 R"(\x02\x80\x00\x00\x82)",
                                 R"("\x02 \x80 \x00 \x00 \x82")",
                                 "b'0280000082'",
                                 "02 8000 00 82",
                                 "02 80 00 00 82 // poll",
                                 "02 80 00 00 82 (5 bytes)",
                                 "02,80 00 00 82",
                                 "02\t80 00 00 82"}) {
    EXPECT_THAT(logged(text), ElementsAre(kPollHex)) << text;
    EXPECT_THAT(notes_on(text), IsEmpty()) << text;
  }
}

TEST(TypedHex, TakesALetterInPythonsBytesForItsCode) {
  const std::string inside = R"(\x86\xa1\xce\x08\x07\x06\x01\x07\x00\x00\x8bDz\x00\x00S)";
  for (const std::string& text : {"b'" + inside + "'", "12:00:00 got bytearray(b\"" + inside + "\") # ok",
                                  "reply = '" + inside + "'", 'b' + inside}) {
    EXPECT_THAT(logged(text), ElementsAre(kReplyHex)) << text;
  }
  EXPECT_THAT(logged(R"(b'\xff#AB \'\\\n\t\r\0' b'//')"), ElementsAre("FF23414220275C0A090D002F2F"));
}

TEST(TypedHex, LeavesOutWhatALogPutsBeforeEachLine) {
  for (const char* const prefix : {"12:34:56 ",
                                   "02:00:00 ",
                                   "1:02:03 PM ",
                                   "12:34:56.789 -> ",
                                   "12:34:56,789 ",
                                   "12:34:56:789 ",
                                   "12:34:56: ",
                                   "06:02 ",
                                   "[12:34:56] ",
                                   "[  1.234567] ",
                                   "[12]",
                                   "(1709642096.123456) ",
                                   "<12:34:56> ",
                                   "2024-03-05 12:34:56 - ",
                                   "2024-03-05T12:34:56+01:00 ",
                                   "2024-03-05T12:34:56.5Z\t",
                                   "05.03.2024 12:34:56;",
                                   "3/5/2024 12:34 ",
                                   "0.250,",
                                   "0,25;",
                                   "Dec  2 12:34:56 host hart[812]: ",
                                   "2024-03-05 12:34:56,789 DEBUG serial: sent ",
                                   "125ms ",
                                   "+0.5 s ",
                                   "t=12 ",
                                   "7: ",
                                   "7) ",
                                   "7. ",
                                   "    12\t",
                                   "TX ",
                                   "tx:",
                                   "RX<",
                                   "[TX] ",
                                   "TX (10 bytes): ",
                                   "RX[10]: ",
                                   "Rx 10 bytes: ",
                                   "len=10 ",
                                   "> ",
                                   "<< ",
                                   "<-- ",
                                   "→ ",
                                   "M>S ",
                                   "A->B ",
                                   "B: ",
                                   "COM3 Write: ",
                                   "/dev/ttyUSB0: ",
                                   "\"12:34:56\",\"TX\",",
                                   "12 TX ",
                                   "data=",
                                   "1.50E-03,",
                                   "\x1B[32mTX\x1B[0m ",
                                   "[12:34:56.789]发→◇",
                                   "Reçu : "}) {
    for (const char* const separator : {" ", "", "-"}) {
      for (const std::string preambles : {"", "FFFFFFFFFF"}) {
        const auto line = [&](const char* hex) {
          return prefix + to_hex(parse_hex(preambles + hex), separator) + '\n';
        };
        const std::string text = line(kPollHex) + line(kReplyHex);
        EXPECT_THAT(logged(text), ElementsAre(preambles + kPollHex, preambles + kReplyHex)) << text;
      }
    }
  }
}

TEST(TypedHex, TakesBytesThatLookLikeATimeForBytes) {
  EXPECT_THAT(logged("02:00:00 00 02"), ElementsAre("0200000002"));
  EXPECT_THAT(logged("09:00:00 06:00:01:03\n09:00:00 12:34:56\n09:00:00 74"), ElementsAre("0600010312345674"));
  EXPECT_THAT(logged("06:00:01:06\n25:00:20:00:00:00\n04"), ElementsAre("0600010625002000000004"));
  EXPECT_THAT(logged("06:00:01:03\n12:34:56\n74"), ElementsAre("0600010312345674"));
  EXPECT_THAT(logged("02 80 00 00 83\n06 80 00 02 00 00 00"), ElementsAre("0280000083", "06800002000000"));
}

TEST(TypedHex, IsNotMisledByStampsThatSpellAFrameByChance) {
  EXPECT_THAT(logged("02:00:02 06 80\n02:00:02 00 04\n02:00:02 00 00\n02:00:02 00 00\n02:00:02 82"),
              ElementsAre("068000040000000082"));
}

TEST(TypedHex, KeepsBytesThatLookLikeStampsThoughTheRestSpellsAFrame) {
  // Without its third and fifth lines, this is a valid frame too.
  EXPECT_THAT(logged("FF:FF\n02:8A\n11:06\nAB:02\n10:07\nCD:EF\n03\n"), ElementsAre("FFFF028A1106AB021007CDEF03"));
}

TEST(TypedHex, SaysHowItReadABareNumber) {
  for (const char* const text : {"11 02 80 00 00 82\n12 02 80 00 00 82", "99 0280000082\n100 0280000082",
                                 "1709642096 02 80 00 00 82\n1709642096 02 80 00 00 82"}) {
    EXPECT_THAT(logged(text), ElementsAre(kPollHex, kPollHex)) << text;
    EXPECT_THAT(notes_on(text), ElementsAre(StartsWith("log: the number before the bytes"))) << text;
  }
  EXPECT_THAT(logged("\n12 FF FF 02 80 00 00 82"), ElementsAre("12FFFF0280000082"));
}

TEST(TypedHex, JoinsAFrameThatALogSplitAnywhere) {
  const Bytes stream = parse_hex(fmt::format("FFFFFF{}FFFF{}", kReplyHex, kReplyHex));
  for (std::size_t size = 1; size < stream.size(); ++size) {
    std::string text;
    for (std::size_t at = 0; at < stream.size(); at += size) {
      text += "02:15:00 " + to_hex(ByteView{stream}.subspan(at, std::min(size, stream.size() - at)), " ") + '\n';
    }
    std::vector<std::string> frames;
    for (const Burst& burst : read_hex_log(text, "log").bursts()) {
      for (const link::HeardFrame& heard : link::frames_in(burst.bytes)) frames.push_back(to_hex(heard.bytes));
    }
    EXPECT_THAT(frames, ElementsAre(kReplyHex, kReplyHex)) << text;
  }
}

TEST(TypedHex, JoinsOnlyLinesThatBelongTogether) {
  EXPECT_THAT(logged("TX 02 80\nRX 02 80\nTX 00 00 82\nRX 00 00 82"), ElementsAre(kPollHex, kPollHex));
  EXPECT_THAT(logged("TX FF FF 02 80\nRX 00 00 82"), ElementsAre("FFFF0280"));
  // The next frame's first byte would fit as the check byte.
  EXPECT_THAT(logged("02 00 00 00\n02 80 00 00 82"), ElementsAre("02000000", kPollHex));
  EXPECT_THAT(logged("02 80\n00 00 83"), ElementsAre("0280000083"));
  EXPECT_THAT(notes_on("02 80\n00 00 83"), ElementsAre(HasSubstr("line 1: its frame is assumed to continue")));
}

TEST(TypedHex, SkipsALogsOwnRemarksAndSaysSo) {
  const char* const text =
      "Time,Direction,Data\n12:00:00 port is open, 8O1\n12:00:01 TX 0280000082\n12:00:02 RX timeout\n";
  EXPECT_THAT(logged(text), ElementsAre(kPollHex));
  EXPECT_EQ(skipped_lines_of(read_hex_log(text, "log")),
            "log: skipped 3 lines that hold no frame, the first being line 1");
}

TEST(TypedHex, MakesNoFrameOfALineWithASlip) {
  EXPECT_EQ(slip_in("FF FF 02 8O 00 00 82"), "log, line 1: \"8O\" is not hex");
  EXPECT_EQ(slip_in("\nTX: O2 80 00 00 82"), "log, line 2: \"O2\" is not hex");
  EXPECT_EQ(slip_in("09:26:53 FF FF 02 8O 00 00 82 rc: 00"), "log, line 1: \"8O\" is not hex");
  EXPECT_EQ(slip_in("028 00 00 82"), "log, line 1: \"028\" has an odd number of hex digits");
  EXPECT_EQ(slip_in(R"(b'\x02\x80\x00\x00\x8)"), "");
  EXPECT_THROW(typed({"02", "8O", "00", "00", "82"}), Failure);
  EXPECT_THROW(logged(std::string((1 << 20) + 2, 'F')), Failure);
}

TEST(TypedHex, IsTheSameHoweverTheShellSplitsIt) {
  const auto both = ElementsAre(kPollHex, "FFFF0281000083");
  EXPECT_THAT(typed({kPollHex, "FF FF 02 81 00 00 83"}), both);
  EXPECT_THAT(typed({"0280000082FFFF0281000083"}), both);
  EXPECT_THAT(typed({"02", "80", "00", "00", "82", "FFFF", "0281000083"}), both);
  EXPECT_THAT(typed({"12:00:00", "TX:", "02", "80", "00", "00", "82", "12:00:01", "TX:", "FFFF", "0281000083"}), both);
  EXPECT_THAT(typed({"1: 0280000082\r\n2: FFFF0281000083"}), both);
}

TEST(TypedHex, KeepsACutFrameOrAStrayByteApartFromTheNextArgument) {
  EXPECT_THAT(typed({"0680000E0000", kPollHex}), ElementsAre("0680000E0000", kPollHex));
  EXPECT_THAT(typed({"82", "A1CE080706", "0100E5", "FE", kPollHex}), ElementsAre("82A1CE0807060100E5", "FE", kPollHex));
}

TEST(TypedHex, ComesFromFilesThatOtherProgramsWrote) {
  Shell shell;
  const Bytes bytes = parse_hex(fmt::format("FFFFFFFFFF{}FFFFFFFFFF{}", kPollHex, kReplyHex));
  shell.write("bytes", {bytes.begin(), bytes.end()});
  for (const std::string writer : {"od -An -tx1 -v bytes", "od -Ax -tx1z -v bytes", "od -An -tx1 -v bytes | cat -n",
                                   "python3 -c 'print(open(\"bytes\", \"rb\").read())'",
                                   "od -An -tx1 -v bytes | sed 's/$/\\r/' | iconv -t UTF-16LE"}) {
    const std::string events = shell.output_of(writer + " > rx.log && hartwave explain --format json rx.log");
    EXPECT_THAT(ok_frames(events), ElementsAre(kPollHex, kReplyHex)) << writer;
  }
  EXPECT_THAT(ok_frames(shell.output_of("hartwave encode rx.log -o - | hartwave decode - --format json")),
              ElementsAre(kPollHex, kReplyHex));
  EXPECT_THAT(shell.run("hartwave explain tx.log").err, HasSubstr("cannot read tx.log: No such file"));
  EXPECT_THAT(shell.run("hartwave explain $CAPTURES/sd-1.wav").err, HasSubstr("is not text"));
}

}  // namespace
}  // namespace hartwave::testing
