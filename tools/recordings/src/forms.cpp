#include "recordings/forms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "formats/encoding.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kMedia = "it is M4A, AAC, video or the like, which hartwave does not read";
constexpr std::string_view kPicture = "it is a picture: save the waveform itself, as CSV";

struct Signature {
  std::string_view bytes;
  std::string_view reason;
  std::size_t at = 0;
};

constexpr auto kRefusedForms = std::to_array<Signature>({
    {"ftyp", kMedia, 4},  // MP4, M4A, MOV, 3GP
    {"moov", kMedia, 4},
    {"mdat", kMedia, 4},
    {"AVI ", kMedia, 8},
    {"\xFF\xF1", kMedia},  // AAC
    {"\xFF\xF9", kMedia},
    {"\x1A\x45\xDF\xA3", kMedia},  // Matroska, WebM
    {"\x30\x26\xB2\x75", kMedia},  // WMA, WMV
    {"#!AMR", kMedia},
    {"wvpk", kMedia},
    {"\xD0\xCF\x11\xE0", kSpreadsheetReason},
    {"\x1F\x8B\x08", kArchiveReason},
    {"\xFD\x37zXZ", kArchiveReason},
    {"\x28\xB5\x2F\xFD", kArchiveReason},
    {"7z\xBC\xAF", kArchiveReason},
    {"Rar!", kArchiveReason},
    {"BZh", kArchiveReason},
    {"\x89PNG", kPicture},
    {"\xFF\xD8\xFF", kPicture},
    {"SQLite format 3", "it is a database: export an Audacity project as WAV, or give a journal to hartwave report"},
    {":WFM#", kInstrumentFileReason, 2},  // Tektronix
    {":WFMP", kInstrumentFileReason},
    {"WAVEDESC", kInstrumentFileReason},  // LeCroy
    {"WAVEDESC", kInstrumentFileReason, 11},
    {"AG10", kInstrumentFileReason},  // Keysight
    {"RG0", kInstrumentFileReason},   // Rigol
    {"\xA5\xA5", kInstrumentFileReason},
    {"<SALEAE>", kInstrumentFileReason},
    {"TDSm", kInstrumentFileReason},
    {"\x89HDF", kInstrumentFileReason},
    {"MATLAB", kInstrumentFileReason},
    {"T\0i\0t\0l\0e\0:\0"sv, kInstrumentFileReason},  // SPICE
    {"Title:", kInstrumentFileReason},
});

/// Five bytes in a row, or a long run of hex digits, that no table of decimal numbers would have.
bool holds_hex_frame(std::string_view line) {
  constexpr std::size_t kShortestFrame = 5;
  std::size_t run = 0;
  bool is_telling = false;
  char before = ' ';
  while (!line.empty()) {
    const auto end = std::ranges::find_if_not(line, is_alnum);
    std::string_view word{line.begin(), end};
    const char after = end == line.end() ? ' ' : *end;
    const bool stands_alone = std::exchange(before, after) == ' ' && after == ' ';
    line.remove_prefix(std::min(word.size() + 1, line.size()));
    if (word.empty()) continue;
    const bool is_marked = word.starts_with("0x") || word.starts_with('x');
    if (is_marked) word.remove_prefix(word.find('x') + 1);
    const bool is_hex = word.size() % 2 == 0 && std::ranges::all_of(word, is_hex_digit);
    const bool has_letter = is_hex && word.find_first_not_of("0123456789eE") != std::string_view::npos;
    if (is_hex && (word.size() == 2 || has_letter || is_marked)) {
      run += word.size() / 2;
      is_telling = is_telling || is_marked || has_letter || (word == "00" && stands_alone);
    } else {
      run = 0;
      is_telling = false;
    }
    if (run >= kShortestFrame && is_telling) return true;
  }
  return false;
}

}  // namespace

bool has_audio_signature(std::string_view beginning) {
  constexpr std::array kSignatures{"RIFF", "RIFX",    "RF64",   "riff",  "caff",  ".snd",  "fLaC",
                                   "OggS", "NIST_1A", "PVF1\n", "ID3\2", "ID3\3", "ID3\4", "Creative Voice"};
  const bool is_aiff = beginning.starts_with("FORM") && beginning.find("AIF") == 8;
  return is_aiff || std::ranges::any_of(kSignatures, [&](const char* bytes) { return beginning.starts_with(bytes); });
}

bool may_be_mpeg(std::string_view beginning) {
  const bool has_sync = beginning.size() >= 2 && beginning[0] == '\xFF' && (beginning[1] & 0xE0) == 0xE0;
  return has_sync || beginning.starts_with("ID3");
}

bool is_zip_archive(std::string_view beginning) { return beginning.starts_with("PK\3\4"); }

bool only_resembles_mpeg(std::string_view beginning) {
  if (beginning.size() < 3 || !(beginning.starts_with("\xFF\xFF") || beginning.starts_with("\xFF\xFE"))) return false;
  // In a true stream, the next frame's header follows where this one's bit rate and sample rate put it.
  constexpr std::array<unsigned, 4> kRatesHz{44100, 48000, 32000, 1};
  const auto third = static_cast<unsigned char>(beginning[2]);
  const std::size_t next = 4 * (12 * 32000 * (third >> 4U) / kRatesHz.at(third >> 2U & 3U) + (third >> 1U & 1U));
  return next < 32 || next >= beginning.size() || beginning.substr(next, 2) != beginning.substr(0, 2);
}

std::optional<std::string> as_text(std::string_view beginning) {
  std::string text;
  append_as_utf8(text, beginning, encoding_of(beginning));
  const auto controls =
      std::ranges::count_if(text, [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < ' '); });
  const auto others = std::ranges::count_if(text, [](unsigned char byte) { return byte > '~'; });
  if (200 * controls > std::ssize(text) || 3 * others > std::ssize(text)) return std::nullopt;
  return text;
}

bool is_hex_log(std::string_view text) {
  int lines = 0;
  int frames = 0;
  for (const std::string_view line : split(text, "\r\n")) {
    lines += line.empty() ? 0 : 1;
    frames += holds_hex_frame(line) ? 1 : 0;
  }
  return 4 * frames > lines;
}

std::optional<std::string> reason_to_refuse(std::string_view beginning, std::string_view path) {
  for (const Signature& form : kRefusedForms) {
    if (beginning.size() < form.at || !beginning.substr(form.at).starts_with(form.bytes)) continue;
    return form.reason == kMedia ? fmt::format("{}: {}", kMedia, convert_with_ffmpeg(path)) : std::string{form.reason};
  }
  return std::nullopt;
}

std::string convert_with_ffmpeg(std::string_view path) {
  const auto is_plain = [](char letter) { return is_alnum(letter) || "./_-"sv.find(letter) != std::string_view::npos; };
  const bool can_be_pasted = std::ranges::all_of(path, is_plain);
  return fmt::format("convert it with: ffmpeg -i {} -vn converted.wav", can_be_pasted ? path : "FILE");
}

}  // namespace hartwave
