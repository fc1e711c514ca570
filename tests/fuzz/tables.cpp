// Text as an oscilloscope's table, with any of the flags that settle one, and bytes as the other headers that we read.
#include <array>
#include <cmath>

#include "fuzz.hpp"
#include "hartwave/analysis/failure.hpp"
#include "recordings/forms.hpp"
#include "recordings/limits.hpp"
#include "sample_chunk.hpp"
#include "sigrok_metadata.hpp"
#include "table/table_reader.hpp"

namespace hartwave::fuzz {
namespace {

/// A few rows with a long time between them make many samples, and these are enough to judge by.
constexpr std::size_t kMaxJudgedSamples = 100'000;

struct Table {
  double rate_hz = 0;
  int channels = 0;
  std::vector<float> samples;
  bool is_whole = false;
};

Table read_table(std::string_view text, const RecordingOptions& options, std::size_t piece_size) {
  const auto read = [&](std::span<char> buffer) {
    const std::size_t count = text.copy(buffer.data(), std::min(buffer.size(), piece_size));
    text.remove_prefix(count);
    return count;
  };
  Table table;
  try {
    const auto source = open_table(read, options);
    table.rate_hz = source->format().rate_hz;
    table.channels = source->format().channels;
    REQUIRE(table.rate_hz > 0 && table.channels >= 1 && table.channels <= kMaxInstrumentChannels);
    for (auto block = source->read(); !block.empty() && table.samples.size() < kMaxJudgedSamples;
         block = source->read()) {
      REQUIRE(block.size() % table.channels == 0);
      table.samples.insert(table.samples.end(), block.begin(), block.end());
    }
    for (const std::string& remark : source->remarks()) REQUIRE(!remark.empty());
    table.is_whole = table.samples.size() < kMaxJudgedSamples;
  } catch (const Failure& failure) {
    REQUIRE(*failure.what() != '\0');
  }
  return table;
}

void check_headers(std::string_view bytes) {
  static_cast<void>(reason_to_refuse(bytes, "file"));
  if (const auto text = as_text(bytes)) static_cast<void>(is_hex_log(*text));
  if (const auto chunk = find_sample_chunk(bytes).chunk) {
    REQUIRE(chunk->begin >= 0 && chunk->length.value_or(0) >= 0 &&
            chunk->length_at + chunk->length_bytes <= bytes.size());
    REQUIRE(chunk->stored_length(INT32_MAX).size() == chunk->length_bytes);
  }
  REQUIRE(parse_sigrok_metadata(bytes).rate_hz.value_or(1) > 0);
}

void check_table(ByteView input) {
  Choices choices{input};
  const unsigned flags = choices.byte();
  RecordingOptions options;
  if ((flags & 1U) != 0) options.rate_hz = 48000;
  if ((flags & 2U) != 0) options.time_column = flags >> 4U & 3U;
  if ((flags & 4U) != 0) options.time_unit_s = 1e-3;
  if ((flags & 8U) != 0) options.value_unit_v = 1e-3;
  const std::string text = text_of(choices.rest());
  check_headers(text);

  const Table table = read_table(text, options, SIZE_MAX);
  REQUIRE(std::ranges::all_of(table.samples, [](float sample) { return std::isfinite(sample); }));
  // From a pipe it comes in pieces, and reads the same.
  const Table piped = read_table(text, options, 1 + (flags >> 6U) * 20);
  REQUIRE(piped.rate_hz == table.rate_hz && piped.channels == table.channels);
  // How far reading got before it was cut short depends on the pieces.
  if (!table.is_whole || !piped.is_whole) return;
  REQUIRE(piped.samples == table.samples);
}

std::vector<Bytes> table_seeds() {
  // A heading, and what stands before and after each row's count.
  constexpr std::array<std::array<const char*, 3>, 6> kDialects{
      {{"Time (us),CH1 (V)\n", "", "0,24.1\n"},
       {"\xEF\xBB\xBFZeit;A;B\r\n(ms);(mV);(V)\r\n\r\n", "0,0", ";-1,5;2\r\n"},
       {"Sample Interval,2e-05\nProbe,10X\n", "", ",0.25\n"},
       {"# Sample rate: 48 kHz\n", "2", "\n"},
       {"time\tV(n1)\n", "1.", "e-004\t2.5e-001\n"},
       {"X,CH1,Start,Increment\nSequence,Volt,0,1e-5\n", "", ",1,\n"}}};
  std::vector<Bytes> seeds;
  for (const auto& [heading, before, after] : kDialects) {
    std::string text = heading;
    for (int row = 10; row < 40; ++row) text += before + std::to_string(row) + after;
    seeds.push_back(joined({{0}, bytes_of(text)}));
  }
  seeds.push_back(joined({{0}, bytes_of("[device 1]\nsamplerate=1 MHz\nanalog1=CH1\n")}));
  seeds.push_back(joined({{0},
                          bytes_of("RIFF....WAVEfmt "),
                          from_hex("10000000 0100 0100 401F0000 803E0000 0200 1000"),
                          bytes_of("data"),
                          from_hex("02000000 0000")}));
  return seeds;
}

const Target tables{check_table, table_seeds};

}  // namespace
}  // namespace hartwave::fuzz
