#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "code_tables.hpp"
#include "hartwave/stack/codec.hpp"
#include "stack/strings.hpp"
#include "text.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

constexpr std::string_view kUndocumented = "undocumented";

/// 0.1f becomes 0.1, where a cast would give 0.10000000149.
double widened(float number) {
  if (!std::isfinite(number)) return number;
  std::array<char, 24> digits{};
  return parse_all<double>({digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr})
      .value_or(number);
}

std::string without_padding(std::string text) {
  text.erase(text.find_last_not_of(std::string_view{" \0", 2}) + 1);
  return text;
}

std::string unpacked(ByteView bytes) {
  std::string text;
  for (; bytes.size() >= 3; bytes = bytes.subspan(3)) {
    const std::uint32_t four = read_big_endian(bytes.first(3));
    for (int shift = 18; shift >= 0; shift -= 6) {
      const unsigned six_bits = four >> shift & 0x3FU;
      text += static_cast<char>(six_bits < 0x20 ? six_bits + 0x40 : six_bits);
    }
  }
  return without_padding(std::move(text));
}

std::string from_latin1(ByteView bytes) {
  std::string text;
  for (const unsigned byte : bytes) {
    if (byte >= 0x80) text += static_cast<char>(0xC0U | byte >> 6U);
    text += static_cast<char>(byte >= 0x80 ? 0x80U | (byte & 0x3FU) : byte);
  }
  return without_padding(std::move(text));
}

void decode_date(ByteView bytes, Value& value) {
  const auto part = [](unsigned number) { return (number < 10 ? "-0" : "-") + std::to_string(number); };
  const int year = kFirstYear + bytes[2];
  value.value = std::to_string(year) + part(bytes[1]) + part(bytes[0]);
  if (!is_calendar_date(year, bytes[1], bytes[0])) value.text = read_big_endian(bytes) == 0 ? "not set" : "not a date";
}

void set_scaled(std::int64_t count, double scale, Value& value) {
  if (scale == std::floor(scale)) {
    value.value = count * static_cast<std::int64_t>(scale);
  } else {
    value.value = scaled(static_cast<double>(count), scale);
  }
}

const std::string* name_in(const std::vector<Named>& names, std::uint32_t number) {
  const auto found = std::ranges::find(names, number, &Named::number);
  return found == names.end() ? nullptr : &found->name;
}

void decode_unsigned(const Field& field, std::uint32_t number, Value& value) {
  if (field.mask != 0) number = (number & field.mask) >> std::countr_zero(field.mask);
  set_scaled(number, field.scale, value);
  if (const std::string* name = name_in(field.values, number)) value.text = *name;
  if (field.flags.empty()) return;

  auto& flags = value.flags.emplace();
  for (; number != 0; number &= number - 1) {
    const int bit = std::countr_zero(number);
    const std::string* name = name_in(field.flags, bit);
    flags.push_back(name == nullptr ? "bit " + std::to_string(bit) : *name);
  }
}

std::uint8_t code_in(const Value& value) {
  const auto* number = std::get_if<std::int64_t>(&value.value);
  return number == nullptr ? 0 : static_cast<std::uint8_t>(*number);
}

Value decode_field(const Field& field, ByteView bytes, const Decoded& before) {
  Value value{.name = field.name, .unit = field.unit, .size = bytes.size()};
  const std::uint32_t number = read_big_endian(bytes);
  switch (field.type) {
    case FieldType::kUnsigned:
      decode_unsigned(field, number, value);
      break;
    case FieldType::kSigned: {
      const auto spare_bits = 32 - 8 * bytes.size();
      set_scaled(static_cast<std::int32_t>(number << spare_bits) >> spare_bits, field.scale, value);
      break;
    }
    case FieldType::kFloat:
      value.value = widened(std::bit_cast<float>(number));
      break;
    case FieldType::kUnit: {
      const Value* kind = before.find(field.classification_from);
      value.value = std::int64_t{number};
      value.text = unit_text(bytes[0], kind == nullptr ? std::nullopt : std::optional{code_in(*kind)});
      break;
    }
    case FieldType::kManufacturer:
      value.value = std::int64_t{number};
      value.text = manufacturer_name(static_cast<std::uint16_t>(number));
      break;
    case FieldType::kPacked:
      value.value = unpacked(bytes);
      break;
    case FieldType::kText:
      value.value = from_latin1(bytes);
      break;
    case FieldType::kDate:
      decode_date(bytes, value);
      break;
    case FieldType::kTime:
      value.value = number / kTimeCountsPerSecond;
      break;
    case FieldType::kBytes:
      value.value = to_hex(bytes);
      if (field.about.empty()) value.text = kUndocumented;
      break;
  }
  return value;
}

/// Gives a value the unit that an earlier field names. That field then need not be shown.
void take_unit(const std::string& unit_field, Value& value, Decoded& decoded) {
  if (const auto shown = std::ranges::find(decoded.fields, unit_field, &Value::name); shown != decoded.fields.end()) {
    decoded.supporting.push_back(std::move(*shown));
    decoded.fields.erase(shown);
  }
  const Value* unit = decoded.find(unit_field);
  if (unit == nullptr) return;
  if (!is_no_unit(code_in(*unit))) value.unit = unit->text;
  value.unit_offset = unit->offset;
}

struct Place {
  const Field* field;
  std::size_t offset;
  std::size_t size;
};

/// Where one revision's fields fall in data of a given size.
struct Fit {
  std::vector<Place> places;
  std::size_t end = 0;
  bool is_short = false;
  int revision = 0;
};

Fit fit(const Layout& layout, std::size_t data_size, int revision) {
  Fit fit{.revision = revision};
  fit.places.reserve(layout.size());
  bool has_slot = false;
  for (const Field& field : layout) {
    if (!field.is_in(revision)) continue;
    const std::size_t left = data_size - fit.end;
    if (field.slot_size != 0) has_slot = left >= field.slot_size;
    if (field.in_slot && !has_slot) continue;
    if (field.overlaps && !fit.places.empty()) {
      fit.places.push_back({&field, fit.places.back().offset, fit.places.back().size});
      continue;
    }
    const std::size_t size = field.size == 0 ? left : std::min(field.size, left);
    const bool is_whole = size > 0 && size >= field.size;
    // The start of a text or of raw bytes still means something, but part of a number does not.
    if (is_whole || (size > 0 && (field.type == FieldType::kText || field.type == FieldType::kBytes))) {
      fit.places.push_back({&field, fit.end, size});
      fit.end += size;
    }
    if (!is_whole) {
      fit.is_short = left > 0 || !(field.optional || field.size == 0);
      break;
    }
  }
  return fit;
}

Fit best_fit(const Layout& layout, std::size_t data_size, std::optional<int> revision) {
  const int newest = std::clamp(revision.value_or(kNewestRevision), kOldestRevision, kNewestRevision);
  Fit own = fit(layout, data_size, newest);
  // A host may speak an older form to a newer device, so a known revision gives way if it explains nothing.
  if (revision && (!own.places.empty() || data_size == 0)) return own;
  for (int older = kOldestRevision; older < newest; ++older) {
    Fit other = fit(layout, data_size, older);
    if (other.end == data_size && !other.is_short) return other;
  }
  return own;
}

std::vector<std::string> missing_from(const Layout& layout, const Fit& fit) {
  std::vector<std::string> names;
  for (const Field& field : layout) {
    if (!field.is_in(fit.revision) || field.in_slot) continue;
    if (field.optional || field.size == 0) break;
    if (!field.reserved && std::ranges::count(fit.places, &field, &Place::field) == 0) names.push_back(field.name);
  }
  return names;
}

}  // namespace

const Value* Decoded::find(std::string_view name) const {
  for (const auto* values : {&fields, &supporting}) {
    const auto found = std::ranges::find(*values, name, &Value::name);
    if (found != values->end()) return &*found;
  }
  return nullptr;
}

Decoded decode(const Layout& layout, ByteView data, std::optional<int> revision) {
  const Fit fit = best_fit(layout, data.size(), revision);
  Decoded decoded{.is_short = fit.is_short};
  if (fit.is_short) decoded.missing = missing_from(layout, fit);
  decoded.fields.reserve(fit.places.size());
  for (const auto& [field, offset, size] : fit.places) {
    Value value = decode_field(*field, data.subspan(offset, size), decoded);
    value.offset = offset;
    if (!field->unit_from.empty()) take_unit(field->unit_from, value, decoded);
    (field->reserved ? decoded.supporting : decoded.fields).push_back(std::move(value));
    if (!field->shows_raw) continue;
    const Field plain{.name = field->name + "_raw", .type = field->type, .size = field->size, .mask = field->mask};
    decoded.fields.emplace_back(decode_field(plain, data.subspan(offset, size), decoded)).offset = offset;
  }
  if (const ByteView rest = data.subspan(fit.end); !rest.empty()) {
    decoded.fields.push_back({.name = "data",
                              .value = to_hex(rest),
                              .text = std::string{fit.is_short ? "cut short" : kUndocumented},
                              .offset = fit.end,
                              .size = rest.size()});
  }
  return decoded;
}

std::string to_text(const Value& value) {
  if (value.flags) return value.flags->empty() ? "none" : joined(*value.flags);
  if (const auto* text = std::get_if<std::string>(&value.value)) {
    return printable(*text) + (value.text.empty() ? "" : " (" + value.text + ')');
  }
  if (!value.text.empty()) return value.text;
  const auto* integer = std::get_if<std::int64_t>(&value.value);
  const std::string number = integer == nullptr ? number_text(std::get<double>(value.value)) : std::to_string(*integer);
  return value.unit.empty() ? number : number + ' ' + value.unit;
}

}  // namespace hartwave::stack
