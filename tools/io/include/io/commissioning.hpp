#pragma once

#include "io/master_session.hpp"
#include "stack/settings.hpp"

// Saving, comparing and restoring a device's settings. Each throws Failure, or DeviceFailure if a read fails.
namespace hartwave {

struct Difference {
  std::string field;
  std::optional<std::string> in_device;  ///< Nothing if the device cannot report it.
  std::string in_file;
};

/// As the text of a file. The user is told of each that it must leave out.
[[nodiscard]] std::string save_settings(MasterSession& session, const stack::Contact& device);

/// Throws Failure unless the file is of this type of device.
void check_same_type(MasterSession& session, const stack::Contact& device, const stack::SettingsFile& file);
/// Of the values that the profile says must match. One that the file lacks is empty there.
[[nodiscard]] std::vector<Difference> compare_set_up(MasterSession& session, const stack::Contact& device,
                                                     const stack::SettingsFile& file);
[[nodiscard]] std::vector<Difference> compare_settings(MasterSession& session, const stack::Contact& device,
                                                       const std::vector<stack::Setting>& wanted);
/// A sentence, if the device is inhibited, in a test or faulty.
[[nodiscard]] std::optional<std::string> why_out_of_service(MasterSession& session, const stack::Contact& device);
/// Whether the file's value would hold the loop current at 4 mA.
[[nodiscard]] bool parks_current(const stack::Contact& device, const Difference& difference);

/// Writes those that differ, without asking, and reads all back. Returns a line on each that is still not as wanted.
[[nodiscard]] std::vector<std::string> restore_settings(MasterSession& session, const stack::Contact& device,
                                                        const std::vector<stack::Setting>& wanted);

}  // namespace hartwave
