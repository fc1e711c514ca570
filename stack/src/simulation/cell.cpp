#include "simulation/cell.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "text.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

Cell cell_of(const Field& field, const Value& value, ByteView data) {
  if (const auto* integer = std::get_if<std::int64_t>(&value.value)) return static_cast<double>(*integer);
  if (is_number(field)) return std::get<double>(value.value);
  const ByteView bytes = data.subspan(value.offset, value.size);
  return Bytes{bytes.begin(), bytes.end()};
}

std::uint32_t bits_of(const Field& field, double number) {
  if (field.type == FieldType::kFloat) {
    if (std::isnan(number)) return kNoValueBits;
    constexpr double kLargest = std::numeric_limits<float>::max();
    return std::bit_cast<std::uint32_t>(static_cast<float>(std::clamp(number, -kLargest, kLargest)));
  }
  if (std::isnan(number)) return 0;
  const double count = field.type == FieldType::kTime ? number * kTimeCountsPerSecond : number / field.scale;
  const double counts = std::exp2(field.mask == 0 ? 8 * static_cast<int>(field.size) : std::popcount(field.mask));
  const double least = field.type == FieldType::kSigned ? -counts / 2 : 0;
  const auto bits = static_cast<std::uint32_t>(std::llround(std::clamp(count, least, least + counts - 1)));
  return field.mask == 0 ? bits : bits << std::countr_zero(field.mask);
}

Bytes bytes_of(const Field& field, const Cell* cell) {
  if (cell == nullptr && field.default_text) return encode(field, *field.default_text);
  if (cell == nullptr && field.type == FieldType::kPacked) return encode(field, "");
  if (is_number(field)) return big_endian(bits_of(field, number_in(cell)), field.size);
  const Bytes* held = std::get_if<Bytes>(cell);
  Bytes bytes = held == nullptr ? Bytes{} : *held;
  if (field.size != 0) bytes.resize(field.size);
  return bytes;
}

}  // namespace

bool is_number(const Field& field) {
  return field.type != FieldType::kPacked && field.type != FieldType::kText && field.type != FieldType::kDate &&
         field.type != FieldType::kBytes;
}

double number_in(const Cell* cell) {
  const double* number = std::get_if<double>(cell);
  return number == nullptr ? 0 : *number;
}

const Cell* find_cell(const Cells& cells, std::string_view name) {
  const auto found = cells.find(name);
  return found == cells.end() ? nullptr : &found->second;
}

Cells cells_of(const Layout& layout, const Decoded& decoded, ByteView data) {
  Cells cells;
  for (const Field& field : layout) {
    const Value* value = field.reserved ? nullptr : decoded.find(field.name);
    // Surplus bytes are shown under a name that a field may have too.
    if (value == nullptr || is_number(field) == std::holds_alternative<std::string>(value->value)) continue;
    cells.emplace(field.name, cell_of(field, *value, data));
  }
  return cells;
}

Cell parse_cell(const Field& field, std::string_view text) {
  const Bytes bytes = encode(field, text);
  if (!is_number(field)) return bytes;
  const Field alone{
      .name = field.name, .type = field.type, .size = field.size, .mask = field.mask, .scale = field.scale};
  return cell_of(alone, decode({alone}, bytes).fields.at(0), bytes);
}

Verdict judge(const Field& field, const Cell& cell) {
  if (is_number(field) != std::holds_alternative<double>(cell)) return Verdict::kInvalid;
  if (const auto* bytes = std::get_if<Bytes>(&cell)) {
    if (field.size != 0 && bytes->size() != field.size) return Verdict::kInvalid;
    if (field.type != FieldType::kDate || read_big_endian(*bytes) == 0) return Verdict::kFine;
    return is_calendar_date(kFirstYear + (*bytes)[2], (*bytes)[1], (*bytes)[0]) ? Verdict::kFine : Verdict::kInvalid;
  }
  const double number = std::get<double>(cell);
  if (field.max && number > *field.max) return Verdict::kTooLarge;
  if (field.min && number < *field.min) return Verdict::kTooSmall;
  try {
    static_cast<void>(encode(field, number_text(number)));
    return Verdict::kFine;
  } catch (const std::invalid_argument&) {
    return Verdict::kInvalid;
  }
}

Bytes pack(const Layout& layout, int revision, const CellSource& source) {
  const auto has_value = [&](const Field& field) {
    return field.is_in(revision) && !field.reserved && source(field.name) != nullptr;
  };
  Bytes data;
  bool has_slot = false;
  for (auto field = layout.begin(); field != layout.end(); ++field) {
    if (!field->is_in(revision)) continue;
    if (field->slot_size != 0) has_slot = has_value(*field);
    if (field->in_slot && !has_slot) continue;
    if (field->optional && !field->default_text && std::none_of(field, layout.end(), has_value)) break;

    const Bytes bytes = bytes_of(*field, field->reserved ? nullptr : source(field->name));
    if (field->overlaps && data.size() >= bytes.size()) {
      std::transform(bytes.rbegin(), bytes.rend(), data.rbegin(), data.rbegin(), std::bit_or{});
    } else {
      std::ranges::copy(bytes, std::back_inserter(data));
    }
  }
  return data;
}

}  // namespace hartwave::stack
