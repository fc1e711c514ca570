#include "audio/file_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "audio/sndfile_error.hpp"
#include "hartwave/dsp/receiver.hpp"
#include "hartwave/dsp/samples.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

/// Large enough to make system calls cheap, and small enough to stay in the processor's cache.
constexpr int kBlockSamples = 32768;
/// libsndfile waits for a whole block, which on a pipe would hold back results.
constexpr int kLiveBlocksPerS = 50;

SNDFILE* open_audio(const std::string& path, std::FILE* pipe, SF_INFO& info) {
  if (path == kStandardStream && is_terminal(stdin)) throw Failure("standard input is a terminal, not a recording");
  // The MP3 decoder complains on standard error about files that only resemble MP3.
  const MutedStandardError muted;
  std::FILE* const stream = path == kStandardStream ? stdin : pipe;
  return stream != nullptr ? sf_open_fd(descriptor_of(stream), SFM_READ, &info, SF_FALSE)
                           : sf_open(path.c_str(), SFM_READ, &info);
}

std::string why_unreadable(const std::string& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) return "it is a folder";
  if (std::filesystem::file_size(path, error) == 0) return "it is empty";
  if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) return "it is not audio in a known format, such as WAV or FLAC";
  return sndfile_error(nullptr);
}

}  // namespace

FileReader::FileReader(const std::string& path, std::FILE* pipe)
    : name_(path == kStandardStream ? "standard input" : path), file_(open_audio(path, pipe, info_), sf_close) {
  if (!file_) throw Failure(fmt::format("cannot read {}: {}", name_, why_unreadable(path)));
  if (info_.samplerate < dsp::kLowestSampleRateHz || info_.samplerate > dsp::kHighestSampleRateHz) {
    throw Failure(fmt::format("{} is sampled at {} Hz, and the receiver needs {:.0f} to {:.0f} Hz", name_,
                              info_.samplerate, dsp::kLowestSampleRateHz, dsp::kHighestSampleRateHz));
  }
  const int per_channel = is_live() ? info_.samplerate / kLiveBlocksPerS : std::max(1, kBlockSamples / info_.channels);
  samples_.resize(static_cast<std::size_t>(per_channel) * info_.channels);
  if ((info_.format & SF_FORMAT_SUBMASK) == SF_FORMAT_PCM_16) words_.resize(samples_.size());
}

void FileReader::require_channel(int channel) const {
  if (channel > info_.channels) {
    throw Failure(fmt::format("{} has no channel {}: it has only {}", name_, channel, info_.channels));
  }
}

AudioBlock FileReader::read() {
  const std::size_t count = words_.empty() ? sf_read_float(file_.get(), samples_.data(), std::ssize(samples_))  //
                                           : read_16_bit();
  if (count == 0 && sf_error(file_.get()) != SF_ERR_NO_ERROR) {
    throw Failure(fmt::format("cannot read all of {}: {}", name_, sndfile_error(file_.get())));
  }
  // A file may be cut off between two channels' samples.
  return {.samples = std::span{samples_}.first(count - count % info_.channels)};
}

// libsndfile converts sample by sample, which takes as long as the receiver does.
std::size_t FileReader::read_16_bit() {
  const sf_count_t count = sf_read_short(file_.get(), words_.data(), std::ssize(words_));
  dsp::from_16_bit(std::span{words_}.first(count), samples_);
  return count;
}

}  // namespace hartwave::tools
