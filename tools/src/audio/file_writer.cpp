#include "audio/file_writer.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>

#include "audio/sndfile_error.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

/// libsndfile writes no WAV to a pipe, since it cannot go back to fill in the length. Readers take this header's
/// lengths to mean "up to the end".
std::string endless_wav_header(AudioFormat format) {
  constexpr std::uint32_t kEndless = 0xFFFF'FFFF;
  constexpr int kSampleBytes = 2;
  const auto little_endian = [](std::uint32_t value, int size) {
    std::string bytes;
    for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> 8 * i);
    return bytes;
  };
  const std::string description = little_endian(1 /* PCM */, 2) + little_endian(format.channels, 2) +
                                  little_endian(format.sample_rate_hz, 4) +
                                  little_endian(format.sample_rate_hz * format.channels * kSampleBytes, 4) +
                                  little_endian(format.channels * kSampleBytes, 2) + little_endian(8 * kSampleBytes, 2);
  return "RIFF" + little_endian(kEndless, 4) + "WAVEfmt " + little_endian(description.size(), 4) + description +
         "data" + little_endian(kEndless, 4);
}

}  // namespace

FileWriter::FileWriter(const std::string& path, AudioFormat format)
    : name_(path == kStandardStream ? "standard output" : path) {
  SF_INFO info{.samplerate = format.sample_rate_hz, .channels = format.channels, .format = SF_FORMAT_PCM_16};
  if (path == kStandardStream) {
    if (is_terminal(stdout)) fail("it is a terminal; name a file, or send the audio into a pipe");
    write_results(endless_wav_header(format));
    flush_results();
    info.format |= SF_FORMAT_RAW | SF_ENDIAN_LITTLE;
    // Written through stdio, because libsndfile takes a descriptor that is past its start for an embedded file.
    SF_VIRTUAL_IO stream{.get_filelen = [](void*) -> sf_count_t { return 0; },
                         .seek = [](sf_count_t, int, void*) -> sf_count_t { return 0; },
                         .write = [](const void* bytes, sf_count_t count, void*) -> sf_count_t {
                           const std::size_t written = std::fwrite(bytes, 1, count, stdout);
                           return std::fflush(stdout) == 0 ? written : 0;
                         },
                         .tell = [](void*) -> sf_count_t { return 0; }};
    file_.reset(sf_open_virtual(&stream, SFM_WRITE, &info, nullptr));
  } else {
    info.format |= path.ends_with(".flac") ? SF_FORMAT_FLAC : SF_FORMAT_WAV;
    file_.reset(sf_open(path.c_str(), SFM_WRITE, &info));
  }
  if (!file_) fail(sndfile_error(nullptr));
  sf_command(file_.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
}

void FileWriter::write(std::span<const float> samples) {
  if (sf_write_float(file_.get(), samples.data(), std::ssize(samples)) == std::ssize(samples)) return;
  fail(sf_error(file_.get()) != SF_ERR_NO_ERROR ? sndfile_error(file_.get()) : std::strerror(errno));
}

void FileWriter::finish() {
  if (const int error = sf_close(file_.release())) fail(sf_error_number(error));
}

void FileWriter::fail(const std::string& cause) const {
  throw Failure(fmt::format("cannot write to {}: {}", name_, cause));
}

}  // namespace hartwave::tools
