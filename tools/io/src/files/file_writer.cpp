#include "io/file_writer.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>

#include "analysis/dates.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/platform.hpp"
#include "io/wav_header.hpp"
#include "recordings/sndfile_error.hpp"

namespace hartwave {
namespace {

constexpr int kSavesPerS = 10;

}  // namespace

FileWriter::FileWriter(const std::string& path, AudioFormat format, double longest_s, std::optional<Date> start)
    : name_(path == kStandardStream ? "standard output" : path),
      format_(format),
      start_(start),
      is_flac_(path.ends_with(".flac")),
      has_room_to_grow_(longest_s * format.sample_rate_hz * format.channels * kWavSampleBytes > kMaxWavDataBytes) {
  if (path != kStandardStream) file_ = {std::fopen(path.c_str(), "wb"), std::fclose};
  if (!file_) fail(std::strerror(errno));
  if (is_terminal(file_.get())) fail("it is a terminal; name a file, or send the audio into a pipe");
  is_stream_ = path == kStandardStream || fseeko(file_.get(), 0, SEEK_SET) != 0;
  if (is_stream_ && !is_flac_) {
    const std::string header = wav_header(format_, std::nullopt, false, start_);
    store(header.data(), header.size());
  }
  save();
  check();
  open_encoder();
}

FileWriter::~FileWriter() {
  encoder_.reset();
  if (file_) save();
}

// All goes through stdio, where the cause of every error can be seen.
void FileWriter::open_encoder() {
  SF_INFO info{.samplerate = format_.sample_rate_hz,
               .channels = format_.channels,
               .format = SF_FORMAT_PCM_16 | (is_flac_ ? SF_FORMAT_FLAC : SF_FORMAT_RAW | SF_ENDIAN_LITTLE)};
  constexpr auto kTell = [](void* self) -> sf_count_t {
    const auto& writer = *static_cast<FileWriter*>(self);
    return writer.is_flac_ && !writer.is_stream_ ? ftello(writer.file_.get()) : 0;
  };
  // Only FLAC goes back, to complete its own header.
  constexpr auto kSeek = [](sf_count_t offset, int whence, void* self) -> sf_count_t {
    auto& writer = *static_cast<FileWriter*>(self);
    if (!writer.is_flac_) return 0;
    if (writer.is_stream_) return -1;
    if (fseeko(writer.file_.get(), offset, whence) != 0) writer.note_error();
    return ftello(writer.file_.get());
  };
  constexpr auto kWrite = [](const void* bytes, sf_count_t size, void* self) -> sf_count_t {
    return static_cast<FileWriter*>(self)->store(bytes, size);
  };
  SF_VIRTUAL_IO io{.get_filelen = kTell, .seek = kSeek, .write = kWrite, .tell = kTell};
  encoder_.reset(sf_open_virtual(&io, SFM_WRITE, &info, this));
  if (!encoder_) fail(sndfile_error(nullptr));
  sf_command(encoder_.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
  if (start_) correct_start(*start_);
}

void FileWriter::correct_start(Date start) {
  start_ = start;
  if (is_flac_) sf_set_string(encoder_.get(), SF_STR_DATE, utc_text(start).c_str());
}

void FileWriter::write(std::span<const float> samples) {
  const bool is_written = sf_write_float(encoder_.get(), samples.data(), std::ssize(samples)) == std::ssize(samples);
  samples_written_ += samples.size();
  const auto unsaved = static_cast<std::int64_t>(samples_written_ - samples_saved_) / format_.channels;
  if (is_stream_ || unsaved >= format_.sample_rate_hz / kSavesPerS) save();
  check();
  if (!is_written) fail(sndfile_error(encoder_.get()));
}

void FileWriter::finish() {
  const int encoder_error = sf_close(encoder_.release());
  save();
  if (file_.get_deleter()(file_.release()) != 0) note_error();
  check();
  if (encoder_error != 0) fail(sf_error_number(encoder_error));
}

std::size_t FileWriter::store(const void* bytes, std::size_t size) {
  if (error_ == 0 && std::fwrite(bytes, 1, size, file_.get()) != size) note_error();
  return error_ == 0 ? size : 0;
}

void FileWriter::save() {
  if (std::fflush(file_.get()) != 0) note_error();
  samples_saved_ = samples_written_;
  // After an error, the header stays as it was when it was last true.
  if (is_stream_ || is_flac_ || error_ != 0) return;
  const std::string header = wav_header(format_, samples_written_ * kWavSampleBytes, has_room_to_grow_, start_);
  std::rewind(file_.get());
  store(header.data(), header.size());
  if (std::fflush(file_.get()) != 0 || fseeko(file_.get(), 0, SEEK_END) != 0) note_error();
}

void FileWriter::note_error() {
  if (error_ == 0) error_ = errno;
}

void FileWriter::check() const {
  if (error_ != 0) fail(std::strerror(error_));
}

void FileWriter::fail(const std::string& cause) const {
  throw Failure(fmt::format("cannot write to {}: {}", name_, cause));
}

}  // namespace hartwave
