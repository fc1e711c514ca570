#pragma once

#include <optional>
#include <string>
#include <string_view>

// What a file's first bytes tell of its form.
namespace hartwave {

constexpr std::size_t kSignatureBytes = 16;
constexpr std::size_t kTellingBytes = 4096;

constexpr std::string_view kSpreadsheetReason = "it is a spreadsheet or another office document: save it as CSV";
constexpr std::string_view kArchiveReason = "it is a compressed archive: unpack it first";
constexpr std::string_view kInstrumentFileReason =
    "it is in an instrument's or a simulator's own format: export the waveform as CSV or text";

/// Whether it has the signature of a common audio file. libsndfile knows more.
[[nodiscard]] bool has_audio_signature(std::string_view beginning);
[[nodiscard]] bool may_be_mpeg(std::string_view beginning);
[[nodiscard]] bool is_zip_archive(std::string_view beginning);
/// Raw samples often begin with -1, whose bytes pass for the first of an MPEG layer I stream.
[[nodiscard]] bool only_resembles_mpeg(std::string_view beginning);

/// As UTF-8 or a code page, if it is text.
[[nodiscard]] std::optional<std::string> as_text(std::string_view beginning);
[[nodiscard]] bool is_hex_log(std::string_view text);

/// Why a form that is known by its signature cannot be read, and what to do.
[[nodiscard]] std::optional<std::string> reason_to_refuse(std::string_view beginning, std::string_view path);
/// The advice to convert a file with ffmpeg.
[[nodiscard]] std::string convert_with_ffmpeg(std::string_view path);

}  // namespace hartwave
