#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "simulation/cell.hpp"

namespace hartwave::stack {

/// A simulated device's memory, laid out by its profile. Values go by their fields' names, which is why a write
/// command's value comes back in every read command that has the same field.
class Store {
 public:
  explicit Store(Profile profile);
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  [[nodiscard]] const Profile& profile() const { return profile_; }
  [[nodiscard]] int revision() const { return profile_.revision.value_or(kNewestRevision); }
  /// Null if the device does not implement it.
  [[nodiscard]] const Command* command(std::uint16_t number) const;
  /// Null if no command of the device has it.
  [[nodiscard]] const Field* field(std::string_view name) const;

  [[nodiscard]] const Cell* find(std::string_view name) const;
  [[nodiscard]] double number(std::string_view name) const { return number_in(find(name)); }
  [[nodiscard]] bool is_on(std::string_view name) const { return number(name) != 0; }
  /// Padded or cut to this size.
  [[nodiscard]] Bytes bytes(std::string_view name, std::size_t size) const;
  /// The data of a layout. `extra` holds values for this once.
  [[nodiscard]] Bytes data(const Layout& layout, const Cells& extra = {}) const;

  /// Holds until the simulation ends.
  void set(std::string_view name, Cell cell);
  /// The same from text. It does nothing if the device has no such field, or the field cannot hold that.
  void offer(const Setting& setting);
  /// Goes to non-volatile memory.
  void keep(std::string_view name, Cell cell);
  /// Likewise, for a clock: it changes all the time, which is not a reason to save.
  void keep_quietly(std::string_view name, Cell cell);
  /// What the device measures or works out. It hides a setting of the same name.
  void show(std::string_view name, Cell cell);
  [[nodiscard]] bool is_shown(std::string_view name) const { return shown_.contains(name); }

  /// Takes the present values as those from the factory.
  void leave_factory() { factory_ = settings_; }
  [[nodiscard]] const Cell* factory_value(std::string_view name) const { return find_cell(factory_, name); }

  [[nodiscard]] Cells kept() const;
  [[nodiscard]] bool has_unsaved_changes() const { return has_unsaved_changes_; }
  void mark_saved() { has_unsaved_changes_ = false; }

 private:
  void implement(const Command* command);

  Profile profile_;
  std::map<std::uint16_t, const Command*> commands_;
  std::map<std::string_view, const Field*> fields_;
  Cells factory_;
  Cells settings_;
  Cells shown_;
  std::set<std::string, std::less<>> kept_names_;
  bool has_unsaved_changes_ = false;
};

}  // namespace hartwave::stack
