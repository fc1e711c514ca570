#include "readers.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <bit>

#include "broadcast_wav.hpp"
#include "hartwave/analysis/failure.hpp"
#include "hartwave/dsp/samples.hpp"
#include "recordings/forms.hpp"
#include "recordings/sndfile_error.hpp"
#include "sample_extent.hpp"
#include "source/units.hpp"
#include "virtual_file.hpp"

#include "analysis/stamps.hpp"

namespace hartwave {
namespace {

/// libsndfile waits for a whole block, which on a pipe would hold back results.
constexpr int kLiveBlocksPerS = 50;
constexpr std::int64_t kEndlessBytes = std::int64_t{1} << 60;
/// The length that a pipe's header is made to claim. libsndfile counts ADPCM's samples, two to a byte, in an int.
constexpr std::int64_t kClaimedPipeBytes = 0x3F000000;
/// SF_FORMAT_MPEG, which libsndfile has only from 1.1 on.
constexpr int kMpegType = 0x230000;

/// Whether each sample stands alone, so that they can be read on and on with no header.
bool is_plain(int encoding) {
  return (encoding >= SF_FORMAT_PCM_S8 && encoding <= SF_FORMAT_DOUBLE) || encoding == SF_FORMAT_ULAW ||
         encoding == SF_FORMAT_ALAW;
}

/// A whole Ogg file ends with a whole page that is marked as the last.
bool lacks_last_ogg_page(ByteStream& stream) {
  constexpr std::int64_t kLongestPageBytes = 65307;
  constexpr std::size_t kHeaderBytes = 27;
  constexpr std::size_t kFlagsAt = 5;
  constexpr unsigned kEndOfStream = 4;
  if (!stream.size()) return false;
  std::string tail(std::min(*stream.size(), kLongestPageBytes), '\0');
  tail.resize(stream.read_at(*stream.size() - std::ssize(tail), tail));
  const std::size_t begin = tail.rfind("OggS");
  if (begin == std::string::npos) return false;
  const std::vector<unsigned char> page(tail.begin() + static_cast<std::ptrdiff_t>(begin), tail.end());
  if (page.size() < kHeaderBytes || (page[kFlagsAt] & kEndOfStream) == 0) return true;
  // The header's last byte counts the segments, whose lengths follow it.
  const std::size_t lengths_end = kHeaderBytes + page[kHeaderBytes - 1];
  std::size_t size = lengths_end;
  for (std::size_t at = kHeaderBytes; at < std::min(lengths_end, page.size()); ++at) size += page[at];
  return size > page.size();
}

class AudioFile : public SampleSource {
 public:
  explicit AudioFile(ByteStream& stream) : stream_(stream), view_(stream) {}

  bool open() {
    extent_ = SampleExtent::find(stream_);
    if (extent_) {
      open_chunks(*extent_);
    } else if (stream_.beginning(4) == "fLaC") {
      open_view({.length = stream_.size().value_or(kEndlessBytes)});
    } else if (may_be_mpeg(stream_.beginning(4))) {
      // The decoder would guess the length from the size and the first frame, and libsndfile would stop there.
      // libsndfile 1.2.2 refuses a stream with no size, so it is given one that is far too large.
      open_view({.length = VirtualFile::kFalseLengthBytes});
    }
    if (!file_) open_as_it_is();
    if (!file_) return false;
    start_ = broadcast_start(stream_, info_.samplerate);
    // FLAC has a comment for the date. Only ours has the time and the zone too.
    if (const char* const comment = type() == SF_FORMAT_FLAC ? sf_get_string(file_.get(), SF_STR_DATE) : nullptr) {
      std::string_view text = comment;
      if (const std::optional<Stamp> stamp = take_stamp(text); stamp && stamp->offset) start_ = stamp;
    }
    stream_.begin_last_pass();
    view_.stop_at([this](std::int64_t offset) { return extent_ ? extent_->limit(offset) : offset; });

    const std::size_t most = std::max<std::size_t>(kBlockSamples / info_.channels, 1);
    const std::size_t live = std::clamp<std::size_t>(info_.samplerate / kLiveBlocksPerS, 1, most);
    // Where an MP3 is cut off, libsndfile drops the whole block.
    const bool is_mpeg = type() == kMpegType;
    samples_.resize((stream_.size() && !is_mpeg ? most : live) * info_.channels);
    if (encoding() == SF_FORMAT_PCM_16) words_.resize(samples_.size());
    return true;
  }

  [[nodiscard]] SourceFormat format() const override {
    return {.rate_hz = static_cast<double>(info_.samplerate),
            .channels = info_.channels,
            .may_be_wild = encoding() == SF_FORMAT_FLOAT || encoding() == SF_FORMAT_DOUBLE,
            .start = start_};
  }

  [[nodiscard]] std::span<float> read() override {
    if (has_ended_) return {};
    const std::size_t count = read_samples();
    view_.rethrow_failure();
    const bool has_error = sf_error(file_.get()) != SF_ERR_NO_ERROR;
    // ADPCM's decoders would go on to the claimed length, making samples out of nothing.
    has_ended_ = count == 0 || (extent_ && view_.has_run_out());
    if (has_error && count == 0 && !view_.has_run_out()) throw Failure(sndfile_error(file_.get()));
    had_error_ = had_error_ || has_error;
    read_per_channel_ += static_cast<std::int64_t>(count) / info_.channels;
    // A file may be cut off between two channels' samples.
    return std::span{samples_}.first(count - count % info_.channels);
  }

  [[nodiscard]] std::optional<double> share_read() const override {
    if (!is_as_it_is_ || info_.frames <= 0) return std::nullopt;
    return static_cast<double>(read_per_channel_) / static_cast<double>(info_.frames);
  }

  [[nodiscard]] std::vector<std::string> remarks() const override {
    // Around 30 kbit/s, MP3 and Opus make a clean signal look weak.
    constexpr double kLowBitsPerS = 48000;
    std::vector<std::string> remarks = flaws();
    const double bits = 8.0 * static_cast<double>(stream_.size().value_or(view_.offset()));
    const double bits_per_s =
        bits * info_.samplerate / static_cast<double>(std::max<std::int64_t>(read_per_channel_, 1));
    const bool is_lossy = type() == kMpegType || type() == SF_FORMAT_OGG;
    if (is_lossy && bits > 0 && bits_per_s < kLowBitsPerS * info_.channels) {
      remarks.push_back(
          fmt::format("it is compressed to {:.0f} kbit/s, which adds noise to the measurements: to judge the signal, "
                      "record WAV or FLAC",
                      bits_per_s / 1000));
    }
    return remarks;
  }

 private:
  [[nodiscard]] std::vector<std::string> flaws() const {
    if (extent_) {
      if (!stream_.size() && !is_plain(encoding()) && view_.offset() >= kClaimedPipeBytes) {
        return {"from a pipe, only the first gigabyte of a compressed WAV is decoded: save it as a file"};
      }
      const std::optional<std::string> remark = extent_->remark(view_.offset());
      return remark ? std::vector{*remark} : std::vector<std::string>{};
    }
    const bool has_true_length = !is_as_it_is_ && info_.frames < VirtualFile::kFalseLengthBytes / 4;
    const bool is_short = has_true_length && read_per_channel_ < info_.frames;
    constexpr std::int64_t kMaxTagBytes = 4096;
    if (const std::int64_t unread = stream_.size().value_or(0) - view_.offset();
        !is_as_it_is_ && !is_short && unread > kMaxTagBytes) {
      return {fmt::format("{} bytes follow the end that its header gives, and were not decoded", unread)};
    }
    if (!is_short && !had_error_ && !(type() == SF_FORMAT_OGG && lacks_last_ogg_page(stream_))) return {};
    return {fmt::format("it is damaged or cut short: {} could be decoded",
                        with_prefix(static_cast<double>(read_per_channel_) / info_.samplerate, "s"))};
  }

  [[nodiscard]] int type() const { return info_.format & SF_FORMAT_TYPEMASK; }
  [[nodiscard]] int encoding() const { return info_.format & SF_FORMAT_SUBMASK; }

  void open_view(const VirtualFile::View& view) {
    file_.reset();
    file_.reset(view_.open(view, info_));
    view_.rethrow_failure();
  }

  void open_chunks(SampleExtent& extent) {
    const SampleChunk& chunk = extent.chunk();
    VirtualFile::View view{.length = stream_.size().value_or(chunk.begin + kClaimedPipeBytes)};
    if (view.length < chunk.begin) return;
    if (!extent.is_as_declared()) {
      view.patch_at = static_cast<std::int64_t>(chunk.length_at);
      view.patch = chunk.stored_length(view.length - chunk.begin);
    } else if (chunk.is_last_needed) {
      view.length = extent.limit(view.length);  // libsndfile refuses some of what may follow.
    }
    open_view(view);
    if (!file_ || !is_plain(encoding())) return;

    // As raw samples, they are not bound by what a length of 32 bits can say.
    const bool is_swapped = sf_command(file_.get(), SFC_RAW_DATA_NEEDS_ENDSWAP, nullptr, 0) == SF_TRUE;
    const bool is_big_endian = is_swapped != (std::endian::native == std::endian::big);
    const bool is_padded = chunk.has_24_bits_in_32 && encoding() != SF_FORMAT_FLOAT;
    has_spare_top_byte_ = is_padded && !is_big_endian && !has_spare_low_byte(chunk.begin);
    info_.format = SF_FORMAT_RAW | (is_padded ? SF_FORMAT_PCM_32 : encoding()) |
                   (is_big_endian ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE);
    open_view({.begin = chunk.begin, .length = stream_.size().value_or(kEndlessBytes) - chunk.begin});
  }

  /// The header does not say at which end of four bytes the three are, but the first samples show it.
  bool has_spare_low_byte(std::int64_t begin) {
    std::string bytes(kBlockSamples, '\0');
    bytes.resize(stream_.read_at(begin, bytes));
    for (std::size_t at = 0; at < bytes.size(); at += 4) {
      if (bytes[at] != 0) return false;
    }
    return bytes.find_first_not_of('\0') != std::string::npos;
  }

  void open_as_it_is() {
    is_as_it_is_ = true;
    extent_.reset();
    info_ = {};
    if (stream_.path().empty()) return open_view({.length = stream_.size().value_or(kEndlessBytes)});
    file_.reset(sf_open(stream_.path().c_str(), SFM_READ, &info_));
  }

  std::size_t read_samples() {
    if (!words_.empty()) {
      // libsndfile converts sample by sample, which takes as long as the receiver does.
      const sf_count_t count = sf_read_short(file_.get(), words_.data(), std::ssize(words_));
      dsp::from_16_bit(std::span{words_}.first(count), samples_);
      return count;
    }
    if (!has_spare_top_byte_) return sf_read_float(file_.get(), samples_.data(), std::ssize(samples_));
    std::vector<int> words(samples_.size());
    words.resize(sf_read_int(file_.get(), words.data(), std::ssize(words)));
    std::ranges::transform(words, samples_.begin(),
                           [](unsigned word) { return static_cast<int>(word << 8U) * 0x1p-31F; });
    return words.size();
  }

  ByteStream& stream_;
  std::optional<SampleExtent> extent_;
  VirtualFile view_;
  SF_INFO info_{};
  std::optional<Stamp> start_;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_{nullptr, sf_close};
  bool is_as_it_is_ = false;
  bool has_spare_top_byte_ = false;  ///< 24 bits in the low three of four bytes, as `arecord -f S24_LE` writes them.
  bool has_ended_ = false;
  bool had_error_ = false;
  std::int64_t read_per_channel_ = 0;
  std::vector<short> words_;
  std::vector<float> samples_;
};

}  // namespace

std::unique_ptr<SampleSource> open_audio_file(ByteStream& stream) {
  auto file = std::make_unique<AudioFile>(stream);
  if (file->open()) return file;
  if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) return nullptr;
  throw Failure(sndfile_error(nullptr));
}

}  // namespace hartwave
