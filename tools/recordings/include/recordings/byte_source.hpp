#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "recordings/find_function.hpp"

namespace hartwave {

/// A recording's bytes, as the caller has them: in a file, a pipe or memory.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// For messages.
  [[nodiscard]] virtual const std::string& name() const = 0;
  /// Of a plain file, or else empty. libsndfile knows a few forms only by their name, or by a second file beside them.
  [[nodiscard]] virtual std::string path() const { return ""; }
  /// Nothing for bytes that can be read only once and in order, as from a pipe.
  [[nodiscard]] virtual std::optional<std::int64_t> size() const = 0;
  /// Waits for bytes and takes those that are there: at `offset` if there is a size, and else the next ones.
  /// Returns 0 at the end. Throws Failure, with only the cause.
  [[nodiscard]] virtual std::size_t read_some(std::span<char> buffer, std::optional<std::int64_t> offset) = 0;
};

}  // namespace hartwave
