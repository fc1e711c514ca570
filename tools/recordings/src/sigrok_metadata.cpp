#include "sigrok_metadata.hpp"

#include <charconv>
#include <set>

#include "table/labels.hpp"

namespace hartwave {

SigrokMetadata parse_sigrok_metadata(std::string_view text) {
  constexpr std::string_view kAnalog = "analog";
  SigrokMetadata metadata;
  std::set<int> channels;
  bool is_first_device = false;
  for (const std::string_view line : split(text, "\n")) {
    if (line.starts_with('[')) is_first_device = line.starts_with("[device 1]");
    if (!is_first_device) continue;
    if (line.starts_with("samplerate")) metadata.rate_hz = rate_in_line(std::string{line});
    int number = 0;
    if (line.starts_with(kAnalog)) std::from_chars(line.data() + kAnalog.size(), line.data() + line.size(), number);
    if (number > 0) channels.insert(number);
  }
  metadata.analog_channels.assign(channels.begin(), channels.end());
  return metadata;
}

}  // namespace hartwave
