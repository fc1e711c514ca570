#pragma once

#include <functional>
#include <map>
#include <string>
#include <variant>

#include "hartwave/stack/codec.hpp"

namespace hartwave::stack {

/// A field's value inside a device. A number is in the field's unit. Text and dates stay the bytes that were sent, so
/// that they read back exactly.
using Cell = std::variant<double, Bytes>;
using Cells = std::map<std::string, Cell, std::less<>>;

[[nodiscard]] bool is_number(const Field& field);
/// 0 if it is null or holds bytes.
[[nodiscard]] double number_in(const Cell* cell);
/// Null if it is not there.
[[nodiscard]] const Cell* find_cell(const Cells& cells, std::string_view name);

/// The layout's fields that `decode` found in this data.
[[nodiscard]] Cells cells_of(const Layout& layout, const Decoded& decoded, ByteView data);
/// Throws std::invalid_argument, as `encode` does.
[[nodiscard]] Cell parse_cell(const Field& field, std::string_view text);

enum class Verdict { kFine, kTooLarge, kTooSmall, kInvalid };
/// Checks a value against the field's limits and named values.
[[nodiscard]] Verdict judge(const Field& field, const Cell& cell);

/// Gives null for a field with no value.
using CellSource = std::function<const Cell*(std::string_view name)>;
/// A reply's data. Unlike `encode` it refuses nothing: a number that does not fit is clamped, and a field with no value
/// is sent as its default or as zeros.
[[nodiscard]] Bytes pack(const Layout& layout, int revision, const CellSource& source);

}  // namespace hartwave::stack
