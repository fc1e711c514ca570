#pragma once

#include "hartwave/stack/host.hpp"

// A device's settings as text, and which commands carry them. docs/commissioning.md gives the file's form.
namespace hartwave::stack {

/// With no value a write is an action, such as loading the factory's settings. Raw bytes could be anything.
[[nodiscard]] bool holds_plain_values(const Layout& request);
/// The read whose reply has this field. The profile may be null.
[[nodiscard]] std::optional<ReadStep> read_showing(const Profile* profile, std::string_view field, int revision);
/// In the order in which to send them: a unit before the values that are in it, and the polling address last.
[[nodiscard]] std::vector<const Command*> restorable_writes(const Contact& device);
/// Those that the device's revision has, but for reserved bytes.
[[nodiscard]] std::vector<const Field*> fields_of(const Command& write, const Contact& device);
/// Those that give the settings their meaning, and that a restore does not write: a range, a calibration curve.
[[nodiscard]] std::vector<std::string> fields_to_match(const Contact& device);

/// As a person would type it: by its name if it has one.
[[nodiscard]] std::string typed_text(const Field& field, const Value& value);
/// The one spelling of what was typed: "1" becomes "latching". Throws std::invalid_argument, as encode() does.
[[nodiscard]] std::string usual_spelling(const Field& field, std::string_view text);
/// Throws std::invalid_argument for NaN or an infinity. No reading is ever above such an alarm point.
void require_finite_values(const Command& write, const std::vector<Setting>& settings);

struct SettingsFile {
  struct Entry {
    std::string field;
    std::optional<std::string> text;  ///< Nothing if the device cannot report it.
    std::size_t line = 0;
    bool is_number = false;  ///< It stood without quotes, so its spelling is lost.
  };

  std::string name;  ///< Of the file, for messages.
  std::string model;
  std::uint16_t device_type = 0;
  std::uint32_t device_id = 0;
  std::string measures_in;  ///< The primary variable's unit, in which a detector has its alarm point. It may be empty.
  std::vector<Setting> must_match;  ///< What the device held of fields_to_match().
  std::vector<Entry> entries;
};

/// Whether a settings file can hold this value, and a restore could write it.
[[nodiscard]] bool can_restore(const Field& field, std::string_view text);
/// An entry that could not be restored becomes a comment.
[[nodiscard]] std::string settings_text(const SettingsFile& file, const Contact& device);

// Each throws std::runtime_error, which reads "FILE:LINE: cause".
[[nodiscard]] SettingsFile parse_settings(std::string_view text, std::string_view file_name);
/// The entries in their usual spelling, once each is known to be a setting of this device.
[[nodiscard]] std::vector<Setting> settings_for(const Contact& device, const SettingsFile& file);

}  // namespace hartwave::stack
