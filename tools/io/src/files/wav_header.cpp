#include "io/wav_header.hpp"

#include "io/system_clock.hpp"
#include "recordings/bext.hpp"
#include "stack/byte_order.hpp"

namespace hartwave {
namespace {

constexpr std::uint64_t kUnknownLength = 0xFFFF'FFFF;
constexpr std::size_t kLongLengthsBytes = 28;

std::string chunk(const char* name, const std::string& body) { return name + little_endian(body.size(), 4) + body; }

std::string broadcast_chunk(Date start, int sample_rate_hz) {
  const Date local = start + local_offset(start);
  const std::string shown = utc_text(local);
  const std::chrono::duration<double> since_midnight = local - std::chrono::floor<std::chrono::days>(local);
  std::string body(bext::kSize, '\0');
  const auto put = [&](std::size_t at, const std::string& text) { body.replace(at, text.size(), text); };
  put(0, std::string{bext::kUtcLabel} + utc_text(start));
  put(bext::kOriginatorAt, "hartwave");
  put(bext::kDateAt, shown.substr(0, shown.find('T')));
  put(bext::kTimeAt, shown.substr(shown.find('T') + 1, bext::kSampleCountAt - bext::kTimeAt));
  put(bext::kSampleCountAt, little_endian(static_cast<std::uint64_t>(since_midnight.count() * sample_rate_hz), 8));
  return chunk("bext", body);
}

std::string software_chunk(std::string name) {
  name.append(2 - name.size() % 2, '\0');  // It ends in a zero, and has an even length.
  return chunk("LIST", "INFO" + chunk("ISFT", name));
}

}  // namespace

std::string wav_header(const AudioFormat& format, std::optional<std::uint64_t> data_bytes, bool has_room_to_grow,
                       std::optional<Date> start, std::string_view software) {
  const int instant_bytes = format.channels * kWavSampleBytes;
  const std::string description =
      chunk("fmt ", little_endian(1 /* PCM */, 2) + little_endian(format.channels, 2) +
                        little_endian(format.sample_rate_hz, 4) +
                        little_endian(format.sample_rate_hz * instant_bytes, 4) + little_endian(instant_bytes, 2) +
                        little_endian(8 * kWavSampleBytes, 2)) +
      (start ? broadcast_chunk(*start, format.sample_rate_hz) : "") +
      (software.empty() ? "" : software_chunk(std::string{software}));
  std::string room = has_room_to_grow ? chunk("JUNK", std::string(kLongLengthsBytes, '\0')) : "";
  const std::uint64_t size = data_bytes.value_or(0);
  const std::uint64_t riff_size = 4 + room.size() + description.size() + 8 + size;

  const bool fits = data_bytes && size <= kMaxWavDataBytes;
  const bool is_rf64 = has_room_to_grow && size > kMaxWavDataBytes;
  if (is_rf64) {
    room = chunk("ds64", little_endian(riff_size, 8) + little_endian(size, 8) + little_endian(size / instant_bytes, 8) +
                             little_endian(0 /* other long chunks */, 4));
  }
  return (is_rf64 ? "RF64" : "RIFF") + little_endian(fits ? riff_size : kUnknownLength, 4) + "WAVE" + room +
         description + "data" + little_endian(fits ? size : kUnknownLength, 4);
}

}  // namespace hartwave
