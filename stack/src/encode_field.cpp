#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "code_tables.hpp"
#include "hartwave/stack/codec.hpp"
#include "text.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

double scale_of(const Field& field) { return field.type == FieldType::kTime ? 1 / kTimeCountsPerSecond : field.scale; }

struct Range {
  double least;
  double most;

  [[nodiscard]] bool holds(double number) const { return least <= number && number <= most; }
};

/// What the field's bytes can hold and its limits allow, in its unit.
Range range_of(const Field& field) {
  Range range{std::numeric_limits<float>::lowest(), std::numeric_limits<float>::max()};
  if (field.type != FieldType::kFloat) {
    const double counts = std::exp2(field.mask == 0 ? 8 * static_cast<int>(field.size) : std::popcount(field.mask));
    const double least = field.type == FieldType::kSigned ? -counts / 2 : 0;
    range = {scaled(least, scale_of(field)), scaled(least + counts - 1, scale_of(field))};
  }
  return {std::max(range.least, field.min.value_or(range.least)), std::min(range.most, field.max.value_or(range.most))};
}

/// Without limits of its own, an enumeration takes only its named values.
bool takes_only_names(const Field& field) { return !field.values.empty() && !field.min && !field.max; }

std::optional<std::uint32_t> number_named(const std::vector<Named>& names, std::string_view text) {
  auto found = std::ranges::find(names, text, &Named::name);
  // "-1" is a number, and no loose spelling of a name "1".
  if (found == names.end() && !parse_number(text)) {
    found = std::ranges::find_if(names, [&](const Named& named) { return same_words(named.name, text); });
  }
  return found == names.end() ? std::nullopt : std::optional{found->number};
}

std::optional<std::uint32_t> parse_count(const Field& field, std::string_view text) {
  const auto number = parse_number(text);
  if (!number) return std::nullopt;
  const double exact = *number / scale_of(field);
  const double count = std::round(exact);
  if (!range_of(field).holds(*number) || std::abs(exact - count) > 1e-4) return std::nullopt;
  if (takes_only_names(field) && std::ranges::count(field.values, count, &Named::number) == 0) return std::nullopt;
  return static_cast<std::uint32_t>(static_cast<std::int64_t>(count));
}

std::optional<std::uint32_t> parse_flags(const Field& field, std::string_view text) {
  if (text.empty() || text == "none") return 0;
  std::uint32_t bits = 0;
  while (!text.empty()) {
    const std::string_view name = text.substr(0, text.find(','));
    const auto bit = number_named(field.flags, name);
    if (!bit) return std::nullopt;
    bits |= 1U << *bit;
    text.remove_prefix(std::min(name.size() + 1, text.size()));
  }
  return bits;
}

std::optional<std::uint32_t> parse_integer(const Field& field, std::string_view text) {
  std::optional<std::uint32_t> count = number_named(field.values, text);
  if (!count) count = parse_count(field, text);
  if (!count && !field.flags.empty()) count = parse_flags(field, text);
  if (!count && field.type == FieldType::kUnit) count = unit_code(text);
  if (count && field.mask != 0) *count <<= std::countr_zero(field.mask);
  return count;
}

std::optional<std::uint32_t> parse_float(const Field& field, std::string_view text) {
  const auto number = parse_number(text);
  if (number && std::isnan(*number) && !field.min && !field.max) return kNoValueBits;
  if (!number || !range_of(field).holds(*number)) return std::nullopt;
  return std::bit_cast<std::uint32_t>(static_cast<float>(*number));
}

std::optional<std::uint32_t> parse_date(std::string_view text) {
  if (text.size() != 10) return std::nullopt;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i == 4 || i == 7 ? text[i] != '-' : text[i] < '0' || text[i] > '9') return std::nullopt;
  }
  const auto part = [&](std::size_t at, std::size_t size) { return std::stoi(std::string{text.substr(at, size)}); };
  const int years = part(0, 4) - kFirstYear;
  const auto month = static_cast<unsigned>(part(5, 2));
  const auto day = static_cast<unsigned>(part(8, 2));
  const bool is_unset = years == 0 && month == 0 && day == 0;
  if (years < 0 || years > 0xFF || !(is_unset || is_calendar_date(kFirstYear + years, month, day))) return std::nullopt;
  return day << 16U | month << 8U | static_cast<unsigned>(years);
}

std::optional<Bytes> packed(std::string_view text, std::size_t size) {
  if (text.size() > size / 3 * 4) return std::nullopt;
  Bytes bytes;
  for (std::size_t first = 0; bytes.size() < size; first += 4) {
    std::uint32_t four = 0;
    for (std::size_t i = first; i < first + 4; ++i) {
      unsigned character = i < text.size() ? static_cast<unsigned char>(text[i]) : ' ';
      if (character >= 'a' && character <= 'z') character -= 'a' - 'A';
      if (character < 0x20 || character > 0x5F) return std::nullopt;
      four = four << 6U | (character & 0x3FU);
    }
    std::ranges::copy(big_endian(four, 3), std::back_inserter(bytes));
  }
  return bytes;
}

std::optional<Bytes> to_latin1(std::string_view utf8, std::size_t size) {
  Bytes bytes;
  for (std::size_t i = 0; i < utf8.size(); ++i) {
    unsigned code = static_cast<unsigned char>(utf8[i]);
    if (code >= 0x80) {
      const unsigned next = ++i < utf8.size() ? static_cast<unsigned char>(utf8[i]) : 0;
      if ((code != 0xC2 && code != 0xC3) || (next & 0xC0U) != 0x80) return std::nullopt;
      code = (code & 3U) << 6U | (next & 0x3FU);
    }
    bytes.push_back(static_cast<std::uint8_t>(code));
  }
  if (bytes.size() > size) return std::nullopt;
  bytes.resize(size);
  return bytes;
}

std::optional<Bytes> bytes_for(const Field& field, std::string_view text) {
  const auto sized = [&](std::optional<std::uint32_t> number) {
    return number ? std::optional{big_endian(*number, field.size)} : std::nullopt;
  };
  switch (field.type) {
    case FieldType::kFloat:
      return sized(parse_float(field, text));
    case FieldType::kDate:
      return sized(parse_date(text));
    case FieldType::kPacked:
      return packed(text, field.size);
    case FieldType::kText:
      return to_latin1(text, field.size);
    case FieldType::kBytes: {
      auto bytes = parse_hex(text);
      return bytes && (field.size == 0 || bytes->size() == field.size) ? bytes : std::nullopt;
    }
    default:
      return sized(parse_integer(field, text));
  }
}

std::string range_text(const Field& field) {
  const auto [least, most] = range_of(field);
  const std::string unit = field.unit.empty() ? "" : ' ' + field.unit;
  if (field.type == FieldType::kFloat && !(field.min && field.max)) {
    if (field.min) return "at least " + number_text(least) + unit;
    if (field.max) return "at most " + number_text(most) + unit;
    return unit.empty() ? "a number" : "a number, in" + unit;
  }
  const std::string text = number_text(least) + " to " + number_text(most) + unit;
  if (field.type == FieldType::kTime) return text + ", in steps of 1/32 ms";
  return field.scale == 1 ? text : text + ", in steps of " + number_text(field.scale);
}

std::string choices_text(const Field& field) {
  std::vector<std::string> choices;
  choices.reserve(field.flags.size() + field.values.size() + 1);
  for (const Named& flag : field.flags) choices.push_back(flag.name + " (bit " + std::to_string(flag.number) + ')');
  if (!choices.empty()) return "any of " + joined(choices);
  for (const Named& value : field.values) choices.push_back(value.name + " (" + std::to_string(value.number) + ')');
  if (!takes_only_names(field)) choices.push_back(range_text(field));
  return joined(choices, " or ");
}

}  // namespace

std::string accepted_text(const Field& field) {
  switch (field.type) {
    case FieldType::kUnit:
      return "a unit's code, or its symbol, such as ppm";
    case FieldType::kManufacturer:
      return "a manufacturer's code";
    case FieldType::kPacked:
      return "up to " + std::to_string(field.size / 3 * 4) + " characters of packed ASCII (capitals, digits and signs)";
    case FieldType::kText:
      return field.size == 1 ? "one Latin-1 character" : "up to " + std::to_string(field.size) + " Latin-1 characters";
    case FieldType::kDate:
      return "a date from 1900 to 2155, as YYYY-MM-DD";
    case FieldType::kBytes:
      if (field.size == 0) return "bytes in hex";
      return std::to_string(field.size) + (field.size == 1 ? " byte in hex" : " bytes in hex");
    default:
      return choices_text(field);
  }
}

Bytes encode(const Field& field, std::string_view text) {
  auto bytes = bytes_for(field, text);
  if (!bytes) throw std::invalid_argument{field.name + " takes " + accepted_text(field) + ", not " + in_quotes(text)};
  return *std::move(bytes);
}

}  // namespace hartwave::stack
