#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "hartwave/stack/catalog.hpp"
#include "hartwave/stack/codec.hpp"
#include "text.hpp"

namespace hartwave::stack {

inline Bytes hex(std::string_view text) {
  const auto bytes = parse_hex(text);
  if (!bytes) throw std::logic_error{"the test's own hex is wrong: " + std::string{text}};
  return *bytes;
}

/// "pv=12.5 %LEL; sv=20 degC"
inline std::string shown(const std::vector<Value>& fields) {
  std::string text;
  for (const Value& value : fields) text += (text.empty() ? "" : "; ") + value.name + '=' + to_text(value);
  return text;
}

/// The command as the named built-in profile has it, or the standard one.
inline const Command& command(std::uint16_t number, std::string_view profile = {}) {
  const Command* found = find_command(built_in_profile(profile), number);
  if (found == nullptr) throw std::logic_error{"no command " + std::to_string(number)};
  return *found;
}

/// The data for "field=value" texts in hex, or else why they are refused.
inline std::string encoded(const Layout& layout, const std::vector<std::string_view>& texts,
                           int revision = kNewestRevision) {
  try {
    std::vector<Setting> settings;
    settings.reserve(texts.size());
    for (const std::string_view text : texts) settings.push_back(parse_setting(text));
    return to_hex(encode(layout, settings, revision));
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
}

}  // namespace hartwave::stack
