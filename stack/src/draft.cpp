#include "stack/draft.hpp"

#include <algorithm>

#include "stack/codes.hpp"
#include "stack/guess.hpp"
#include "text.hpp"
#include "toml_tree.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

using Samples = ProfileDraft::Samples;
using std::to_string;

constexpr std::size_t kEnoughSamples = 64;
constexpr std::size_t kMaxCommands = 512;
constexpr std::size_t kMaxValuesShown = 4;

template <typename Numbers>
std::string numbers_text(const Numbers& numbers, std::string_view last_separator) {
  std::vector<std::string> texts(numbers.size());
  std::ranges::transform(numbers, texts.begin(), [](auto number) { return to_string(number); });
  return joined(texts, last_separator);
}

std::string traffic_text(const ProfileDraft::Traffic& traffic) {
  std::vector<std::string> parts;
  if (!traffic.requests.sizes.empty())
    parts.push_back("request data " + numbers_text(traffic.requests.sizes, " or ") + " bytes");
  if (traffic.successes > 0) {
    parts.push_back("reply data " + numbers_text(traffic.replies.sizes, " or ") + " bytes");
    parts.push_back("answered " + (traffic.successes == 1 ? "once" : to_string(traffic.successes) + " times"));
  }
  if (!traffic.refusals.empty()) parts.push_back("refused with code " + numbers_text(traffic.refusals, " and "));
  if (traffic.successes == 0 && traffic.refusals.empty()) parts.emplace_back("never answered");
  return join(parts, "; ");
}

std::string seen_text(const Samples& samples, const Guess& place) {
  constexpr std::size_t kMaxHexBytes = 16;
  std::vector<std::string> values;
  for (const Bytes& sample : samples.kept) {
    if (sample.size() < place.offset + place.size) continue;
    const ByteView bytes = ByteView{sample}.subspan(place.offset, place.size);
    const std::string value =
        place.type != FieldType::kBytes
            ? place.text_in(sample)
            : to_hex(bytes.first(std::min(place.size, kMaxHexBytes))) + (place.size > kMaxHexBytes ? "..." : "");
    if (std::ranges::count(values, value) == 0) values.push_back(value);
  }
  const bool has_more = values.size() > kMaxValuesShown;
  values.resize(std::min(values.size(), kMaxValuesShown));
  const auto change = samples.changed.lower_bound(place.offset);
  const bool has_changed = change != samples.changed.end() && *change < place.offset + place.size;
  return (has_changed ? "changed: " : "always ") + joined(values) + (has_more ? " and more" : "");
}

/// The bytes up to the next guess, or up to where they begin or cease to change, or a sample ends.
Guess plain_bytes_at(std::size_t offset, std::size_t limit, const Samples& samples) {
  std::size_t end = offset + 1;
  while (end < limit && samples.changed.contains(end) == samples.changed.contains(offset) &&
         !samples.sizes.contains(end))
    ++end;
  return {offset, end - offset};
}

std::string field_line(const std::string& stem, const Guess& place, const Samples& samples) {
  const bool is_guess = place.type != FieldType::kBytes;
  const std::string kind = is_guess ? std::string{place.kind()} : "bytes";
  std::string line =
      "  { field = " + toml_string((is_guess ? "guess_" : "") + kind + '_' + stem + '_' + to_string(place.offset));
  line += ", type = " + toml_string(place.type == FieldType::kFloat ? "f32" : kind);
  if (place.type != FieldType::kFloat && place.type != FieldType::kUnit) line += ", size = " + to_string(place.size);
  if (samples.sizes.contains(place.offset)) line += ", optional = true";
  if (is_guess) line += R"(, about = "A guess.")";
  return line + " },  # " + seen_text(samples, place) + '\n';
}

std::string layout_text(const std::string& key, const std::string& stem, const Samples& samples) {
  const std::size_t longest = samples.sizes.empty() ? 0 : *samples.sizes.rbegin();
  if (longest == 0) return "";
  const std::vector<Guess> guesses = guess_fields(samples.kept);
  std::string text = key + " = [\n";
  auto next = guesses.begin();
  for (std::size_t offset = 0; offset < longest;) {
    const std::size_t limit = next == guesses.end() ? longest : next->offset;
    const Guess place = offset == limit ? *next++ : plain_bytes_at(offset, limit, samples);
    text += field_line(stem, place, samples);
    offset += place.size;
  }
  return text + "]\n";
}

std::string heading(const Device& device) {
  const bool has_type = device.address.is_long;
  const std::string type = to_hex(device.identity ? device.identity->device_type : device.address.value >> 24U, 4);
  std::string text =
      "# A draft from a recording. A field named guess_... is only a guess, from what its bytes look like.\n"
      "# Nothing shows what a command does, so each effect is \"unknown\", and `send` asks before it sends one.\n"
      "version = 1\nname = " +
      toml_string(has_type ? "draft-" + ascii_lower(type) : "draft") +
      "\nmodel = " + toml_string(has_type ? "Type " + type : "Unknown device") + '\n';
  if (!device.identity) {
    text += has_type
                ? "# Its identity was not heard. A long address lacks the top two bits of the device type.\n"
                : "# Neither its identity nor its long address was heard, so this fits any device that is not known.\n";
  } else {
    const Identity& identity = *device.identity;
    if (identity.manufacturer) text += "manufacturer = 0x" + to_hex(*identity.manufacturer, 4) + '\n';
    if (identity.revision >= kOldestRevision && identity.revision <= kNewestRevision)
      text += "revision = " + to_string(identity.revision) + '\n';
  }
  return has_type ? text + "device_types = [0x" + type + "]\n" : text;
}

}  // namespace

void ProfileDraft::Samples::add(ByteView data) {
  bool is_news = sizes.insert(data.size()).second;
  for (const Bytes& earlier : kept) {
    if (std::ranges::equal(earlier, data)) return;
    for (std::size_t offset = 0; offset < std::min(earlier.size(), data.size()); ++offset) {
      if (earlier[offset] != data[offset]) is_news |= changed.insert(offset).second;
    }
  }
  if (is_news || kept.size() < kEnoughSamples) kept.emplace_back(data.begin(), data.end());
}

void ProfileDraft::add(const Message& message) {
  if (!device_.identity) device_ = message.device;
  const Payload payload = payload_of(message.frame.value());
  const bool is_full = commands_.size() >= kMaxCommands && !commands_.contains(message.command);
  if (is_full || message.command == kExtendedCommand || (payload.status && payload.status->is_communication_error()))
    return;
  Traffic& traffic = commands_[message.command];
  if (!payload.status) return traffic.requests.add(payload.data);
  has_answers_ = true;
  if (payload.is_success()) {
    ++traffic.successes;
    traffic.replies.add(payload.data);
  } else {
    traffic.refusals.insert(payload.status->response_code);
  }
}

std::string ProfileDraft::text() const {
  std::string others;
  std::string own;
  for (const auto& [number, traffic] : commands_) {
    const Command* standard = find_command(nullptr, number);
    const bool is_lacking = traffic.successes == 0 && traffic.refusals.contains(response::kNotImplemented);
    if (standard != nullptr || is_lacking) {
      others += "# " + to_string(number) + (standard != nullptr ? ' ' + standard->name : "") + ": " +
                traffic_text(traffic) + '\n';
      continue;
    }
    own += "\n# " + traffic_text(traffic) + "\n[[command]]\nnumber = " + to_string(number) + "\nname = \"Command " +
           to_string(number) + "\"\neffect = \"unknown\"\n" +
           layout_text("request", to_string(number) + "_request", traffic.requests) +
           layout_text("reply", to_string(number), traffic.replies);
  }
  return heading(device_) +
         (others.empty() ? "" : "\n# These need no layout, being standard or not implemented:\n" + others) + own;
}

}  // namespace hartwave::stack
