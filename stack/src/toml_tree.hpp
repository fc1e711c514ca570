#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace hartwave::stack {

/// A mistake at a line of a TOML text. Whoever knows the file's name adds it.
struct Mistake : std::runtime_error {
  Mistake(std::size_t at_line, const std::string& cause) : std::runtime_error{cause}, line{at_line} {}
  std::size_t line;
};

/// A TOML value that knows its key and line. Each accessor throws Mistake if the value is not what it asks for.
/// It keeps the TOML library's heavy headers to one source file.
class Node {
 public:
  enum class Kind { kText, kInteger, kReal, kBoolean, kList, kTable, kDateOrTime };

  /// Accepts a byte-order mark and Windows line ends.
  [[nodiscard]] static Node parse(std::string_view toml);

  [[nodiscard]] Kind kind() const { return kind_; }
  /// An item of a list has the list's key.
  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] std::size_t line() const { return line_; }

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] std::int64_t integer(std::int64_t least, std::int64_t most) const;
  [[nodiscard]] double number() const;
  [[nodiscard]] bool boolean() const;
  /// A text as it is, or a number as one would type it.
  [[nodiscard]] std::string as_typed() const;
  [[nodiscard]] const std::vector<Node>& list() const;
  [[nodiscard]] const std::vector<Node>& table() const;

  /// Null if this table has no such key.
  [[nodiscard]] const Node* find(std::string_view key) const;
  [[nodiscard]] const Node& at(std::string_view key) const;
  void allow_only(std::initializer_list<std::string_view> keys) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  friend struct NodeBuilder;

  void expect(bool holds, std::string_view what) const;

  Kind kind_ = Kind::kDateOrTime;
  std::string key_;
  std::size_t line_ = 1;
  std::string text_;
  double number_ = 0;  ///< Exact for every integer that a profile has a use for.
  std::vector<Node> children_;
};

/// Throws Mistake unless the file has "version = 1". `kind` is what to call it, such as "scenario".
void check_version(const Node& root, const std::string& kind, int newest = 1);

/// In quotes. The text is to have no control characters.
[[nodiscard]] std::string toml_string(std::string_view text);

}  // namespace hartwave::stack
