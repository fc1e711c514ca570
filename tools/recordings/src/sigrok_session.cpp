#include "readers.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <cmath>

#include "hartwave/analysis/failure.hpp"
#include "recordings/forms.hpp"
#include "recordings/limits.hpp"
#include "sigrok_metadata.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kMaxMetadataBytes = 1U << 20U;

struct Libzip {
  FindFunction find;
  decltype(&zip_source_function_create) source_of = HARTWAVE_FUNCTION(find, zip_source_function_create);
  decltype(&zip_source_seek_compute_offset) seek = HARTWAVE_FUNCTION(find, zip_source_seek_compute_offset);
  decltype(&zip_source_free) free_source = HARTWAVE_FUNCTION(find, zip_source_free);
  decltype(&zip_open_from_source) open_source = HARTWAVE_FUNCTION(find, zip_open_from_source);
  decltype(&zip_discard) close = HARTWAVE_FUNCTION(find, zip_discard);
  decltype(&zip_get_num_entries) count = HARTWAVE_FUNCTION(find, zip_get_num_entries);
  decltype(&zip_name_locate) locate = HARTWAVE_FUNCTION(find, zip_name_locate);
  decltype(&zip_fopen) open_entry = HARTWAVE_FUNCTION(find, zip_fopen);
  decltype(&zip_fread) read_entry = HARTWAVE_FUNCTION(find, zip_fread);
  decltype(&zip_fclose) close_entry = HARTWAVE_FUNCTION(find, zip_fclose);
};

/// Shows libzip the stream, in the terms of zip_source_function(3).
struct ZipSource {
  static zip_int64_t call(void* self, void* data, zip_uint64_t size, zip_source_cmd_t command) noexcept try {
    auto& [zip, stream, position] = *static_cast<ZipSource*>(self);
    switch (command) {
      case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
      case ZIP_SOURCE_STAT:
        *static_cast<zip_stat_t*>(data) = {.valid = ZIP_STAT_SIZE,
                                           .size = static_cast<zip_uint64_t>(stream.size().value())};
        return sizeof(zip_stat_t);
      case ZIP_SOURCE_READ:
        size = stream.read_at(position, {static_cast<char*>(data), static_cast<std::size_t>(size)});
        position += static_cast<zip_int64_t>(size);
        return static_cast<zip_int64_t>(size);
      case ZIP_SOURCE_SEEK:
        position = zip.seek(position, stream.size().value(), data, size, nullptr);
        return position < 0 ? -1 : 0;
      case ZIP_SOURCE_TELL:
        return position;
      default:
        return 0;
    }
  } catch (...) {
    return -1;
  }

  const Libzip& zip;
  ByteStream& stream;
  zip_int64_t position = 0;
};

using Entry = std::unique_ptr<zip_file_t, decltype(&zip_fclose)>;

class SigrokSession : public SampleSource {
 public:
  SigrokSession(ByteStream& stream, const RecordingOptions& options, const FindFunction& libzip)
      : zip_{libzip},
        source_{zip_, stream},
        archive_(open_archive(), zip_.close),
        scale_(options.value_unit_v.value_or(1)) {
    if (!archive_) throw Failure("it begins like a zip archive or a sigrok session, but is damaged or cut short");
    if (has("xl/workbook.xml") || has("content.xml")) throw Failure(std::string{kSpreadsheetReason});
    if (has("meta.json")) throw Failure(std::string{kInstrumentFileReason});
    if (!has("version") || !has("metadata")) throw Failure(std::string{kArchiveReason});

    std::string text(kMaxMetadataBytes, '\0');
    text.resize(read_from(open_entry("metadata"), text.data(), text.size()));
    const SigrokMetadata metadata = parse_sigrok_metadata(text);
    for (const int number : metadata.analog_channels) {
      if (has(chunk_name(number, 1))) channels_.push_back({number, open_entry(chunk_name(number, 1))});
      if (channels_.size() > kMaxInstrumentChannels) {
        throw Failure(fmt::format("it has more than the {} channels allowed", kMaxInstrumentChannels));
      }
    }
    if (channels_.empty()) {
      throw Failure(
          "it is a sigrok session with no analog samples, and logic levels do not show the tones: record an "
          "analog channel");
    }
    rate_hz_ = options.rate_hz.value_or(metadata.rate_hz.value_or(0));
    if (rate_hz_ == 0) throw Failure("the sample rate is missing from this sigrok session: give --rate");
  }

  [[nodiscard]] SourceFormat format() const override {
    return {
        .rate_hz = rate_hz_, .channels = static_cast<int>(channels_.size()), .full_scale_v = 1.0, .is_audio = false};
  }

  [[nodiscard]] std::span<float> read() override {
    const std::size_t width = channels_.size();
    samples_.resize(kBlockSamples / width * width);
    std::size_t longest = 0;
    for (std::size_t k = 0; k < width; ++k) {
      Channel& channel = channels_[k];
      std::vector<float> volts(samples_.size() / width, NAN);
      longest = std::max(longest, fill(channel, volts));
      for (std::size_t at = 0; at < volts.size(); ++at) {
        if (std::isnan(channel.offset) && std::abs(volts[at]) < kLargestSample) channel.offset = volts[at];
        samples_[at * width + k] = (volts[at] - channel.offset) * scale_;
      }
    }
    return std::span{samples_}.first(longest * width);
  }

  [[nodiscard]] std::optional<double> share_read() const override {
    return static_cast<double>(entries_opened_) / static_cast<double>(zip_.count(archive_.get(), 0));
  }

 private:
  struct Channel {
    int number = 0;
    Entry entry;
    std::int64_t chunk = 1;
    float offset = NAN;  ///< The first sample, which stands for the steady part.
  };

  static std::string chunk_name(int channel, std::int64_t chunk) {
    return fmt::format("analog-1-{}-{}", channel, chunk);
  }

  zip_t* open_archive() {
    zip_source_t* const source = zip_.source_of(ZipSource::call, &source_, nullptr);
    zip_t* const archive = source == nullptr ? nullptr : zip_.open_source(source, ZIP_RDONLY, nullptr);
    if (archive == nullptr) zip_.free_source(source);
    return archive;
  }

  [[nodiscard]] bool has(const std::string& name) const { return zip_.locate(archive_.get(), name.c_str(), 0) >= 0; }

  Entry open_entry(const std::string& name) {
    ++entries_opened_;
    Entry entry{zip_.open_entry(archive_.get(), name.c_str(), 0), zip_.close_entry};
    if (!entry) throw Failure(fmt::format("its part \"{}\" cannot be unpacked", name));
    return entry;
  }

  std::size_t read_from(const Entry& entry, void* buffer, std::size_t size) const {
    const zip_int64_t count = zip_.read_entry(entry.get(), buffer, size);
    if (count < 0) throw Failure("the sigrok session is damaged");
    return count;
  }

  /// Goes on from chunk to chunk, by their numbers. Returns how many samples there were.
  std::size_t fill(Channel& channel, std::span<float> volts) {
    std::size_t filled = 0;
    while (filled < volts.size() && channel.entry) {
      const std::span<float> rest = volts.subspan(filled);
      const std::size_t count = read_from(channel.entry, rest.data(), rest.size_bytes());
      filled += count / sizeof(float);
      if (count > 0) continue;
      const std::string next = chunk_name(channel.number, ++channel.chunk);
      channel.entry.reset();
      if (has(next)) {
        channel.entry = open_entry(next);
      } else if (has(chunk_name(channel.number, channel.chunk + 1))) {
        throw Failure(fmt::format("its part \"{}\" is missing", next));
      }
    }
    return filled;
  }

  Libzip zip_;
  ZipSource source_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_;
  float scale_;
  double rate_hz_ = 0;
  std::int64_t entries_opened_ = 0;
  std::vector<Channel> channels_;
  std::vector<float> samples_;
};

}  // namespace

std::unique_ptr<SampleSource> open_sigrok_session(ByteStream& stream, const RecordingOptions& options,
                                                  const FindFunction& libzip) {
  // An archive's table of contents is at its end.
  if (!stream.size()) throw Failure("a zip archive or a sigrok session cannot be read from a pipe: save it as a file");
  return std::make_unique<SigrokSession>(stream, options, libzip);
}

}  // namespace hartwave
