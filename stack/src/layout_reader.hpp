#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "hartwave/stack/profile.hpp"
#include "toml_tree.hpp"

namespace hartwave::stack {

/// Reads a table such as { 0 = "off", 1 = "on" }, into order of number.
[[nodiscard]] std::vector<Named> read_names(const Node& table, std::uint32_t most);

/// Throws Mistake, at `text`, unless the field can hold it.
void check_holds(const Field& field, const Node& text);

/// Reads the layouts of one profile. Throws Mistake.
class LayoutReader {
 public:
  /// Takes in a profile's [shared] table. Its definitions take the place of earlier ones of the same name.
  void share(const Node& shared);

  /// A list of fields, or the name of something shared. `room_bytes` is what a frame has left for it.
  [[nodiscard]] Layout read(const Node& node, std::size_t room_bytes) const;

 private:
  [[nodiscard]] Layout read_entries(const Node& list, bool in_slot) const;
  [[nodiscard]] Layout read_entry(const Node& entry, bool in_slot) const;
  [[nodiscard]] Layout read_slots(const Node& table) const;
  [[nodiscard]] Field read_field(const Node& table, const std::string& name) const;
  [[nodiscard]] const Field& shared_field(const Node& name) const;

  std::map<std::string, Field> fields_;
  std::map<std::string, Layout> runs_;
};

}  // namespace hartwave::stack
