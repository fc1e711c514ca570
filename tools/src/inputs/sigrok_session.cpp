#include "inputs/sigrok_session.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <cmath>

#include "inputs/forms.hpp"
#include "inputs/limits.hpp"
#include "inputs/sigrok_metadata.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"
#include "system/shared_library.hpp"

namespace hartwave::tools {
namespace {

constexpr std::size_t kMostMetadataBytes = 1U << 20U;

/// Linked in the usual way, libzip and the libraries behind it would slow the start of every command.
struct Libzip {
  SharedLibrary library{"libzip", {"libzip.so.4", "libzip.so.5", "libzip.5.dylib", "zip.dll"}};
  decltype(&zip_open) open = library.function<decltype(open)>("zip_open");
  decltype(&zip_source_filep_create) source_of = library.function<decltype(source_of)>("zip_source_filep_create");
  decltype(&zip_source_free) free_source = library.function<decltype(free_source)>("zip_source_free");
  decltype(&zip_open_from_source) open_source = library.function<decltype(open_source)>("zip_open_from_source");
  decltype(&zip_discard) close = library.function<decltype(close)>("zip_discard");
  decltype(&zip_get_num_entries) count = library.function<decltype(count)>("zip_get_num_entries");
  decltype(&zip_name_locate) locate = library.function<decltype(locate)>("zip_name_locate");
  decltype(&zip_fopen) open_entry = library.function<decltype(open_entry)>("zip_fopen");
  decltype(&zip_fread) read_entry = library.function<decltype(read_entry)>("zip_fread");
  decltype(&zip_fclose) close_entry = library.function<decltype(close_entry)>("zip_fclose");
};

using Entry = std::unique_ptr<zip_file_t, decltype(&zip_fclose)>;

class SigrokSession : public SampleSource {
 public:
  SigrokSession(ByteStream& stream, const RecordingOptions& options)
      : archive_(open_archive(stream), zip_.close), scale_(options.value_unit_v.value_or(1)) {
    if (!archive_) throw Failure("it begins like a zip archive or a sigrok session, but is damaged or cut short");
    if (has("xl/workbook.xml") || has("content.xml")) throw Failure(std::string{kSpreadsheetReason});
    if (has("meta.json")) throw Failure(std::string{kInstrumentFileReason});
    if (!has("version") || !has("metadata")) throw Failure(std::string{kArchiveReason});

    std::string text(kMostMetadataBytes, '\0');
    text.resize(read_from(open_entry("metadata"), text.data(), text.size()));
    const SigrokMetadata metadata = parse_sigrok_metadata(text);
    for (const int number : metadata.analog_channels) {
      if (has(chunk_name(number, 1))) channels_.push_back({number, open_entry(chunk_name(number, 1))});
      if (channels_.size() > kMostInstrumentChannels) {
        throw Failure(fmt::format("it has more than the {} channels allowed", kMostInstrumentChannels));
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

  zip_t* open_archive(ByteStream& stream) const {
    const std::string& path = stream.input().path();
    if (stream.size() && path != kStandardStream) return zip_.open(path.c_str(), ZIP_RDONLY, nullptr);
    // An archive's table of contents is at its end.
    zip_source_t* const source = zip_.source_of(stream.copy_to_file(), 0, -1, nullptr);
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
  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_;
  float scale_;
  double rate_hz_ = 0;
  std::int64_t entries_opened_ = 0;
  std::vector<Channel> channels_;
  std::vector<float> samples_;
};

}  // namespace

std::unique_ptr<SampleSource> open_sigrok_session(ByteStream& stream, const RecordingOptions& options) {
  return std::make_unique<SigrokSession>(stream, options);
}

}  // namespace hartwave::tools
