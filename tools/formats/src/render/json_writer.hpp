#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hartwave {

/// Appends JSON to a string, and supplies the commas. It builds no tree, which would cost as much as the receiver.
class JsonWriter {
 public:
  explicit JsonWriter(std::string& out) : out_(out) {}

  /// The next value is this member of the open object.
  JsonWriter& key(std::string_view name);

  void string(std::string_view text);
  void strings(const std::vector<std::string>& texts);
  void integer(std::int64_t number);
  /// Nothing is null.
  void boolean(std::optional<bool> value);
  /// The shortest digits that give the number back, always as a float. One that is not finite is null.
  void real(double number);
  /// The same for one of single precision, with no ".0".
  void single(float number);
  void fixed(double number, int decimals);

  void object(auto write_members) { nest('{', write_members, '}'); }
  void array(auto write_items) { nest('[', write_items, ']'); }

 private:
  void nest(char open, auto write_content, char close) {
    start_value();
    out_ += open;
    needs_comma_ = false;
    write_content();
    out_ += close;
    needs_comma_ = true;
  }
  void start_value();

  std::string& out_;
  bool needs_comma_ = false;
};

}  // namespace hartwave
