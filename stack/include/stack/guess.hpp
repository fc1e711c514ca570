#pragma once

#include <string>
#include <vector>

#include "hartwave/link/frame.hpp"
#include "hartwave/stack/profile.hpp"

namespace hartwave::stack {

/// What some undocumented bytes are likely to be.
struct Guess {
  std::size_t offset = 0;
  std::size_t size = 0;
  FieldType type = FieldType::kBytes;

  /// "float", "unit", "text" or "packed".
  [[nodiscard]] std::string_view kind() const;
  /// What these bytes of the data read as, if the guess is right.
  [[nodiscard]] std::string text_in(ByteView data) const;
};

/// Where floats, unit codes and text are likely in these samples of one command's data, in order. A guess fits every
/// sample that is long enough. Bytes that are always zero could be anything, and get none.
[[nodiscard]] std::vector<Guess> guess_fields(const std::vector<Bytes>& samples);

}  // namespace hartwave::stack
