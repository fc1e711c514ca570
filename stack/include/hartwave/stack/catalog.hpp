#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hartwave/link/frame.hpp"
#include "hartwave/stack/profile.hpp"

namespace hartwave::stack {

/// The identity of hartwave's own HART-IP server. It has no registered codes, and 250 is HART's usual "not used".
constexpr std::uint16_t kBridgeManufacturer = 250;
constexpr std::uint16_t kBridgeDeviceType = kBridgeManufacturer << 8U | 250U;

/// What a device says of itself in reply to commands 0, 11 and 21.
struct Identity {
  std::optional<std::uint16_t> manufacturer;  ///< Missing only from a HART 7 reply that is cut short.
  std::uint16_t device_type = 0;              ///< Bytes 1 and 2, so before HART 7 the manufacturer is its high byte.
  std::uint32_t device_id = 0;
  int revision = 0;
  int request_preambles = 0;

  [[nodiscard]] link::Address address() const {
    return link::Address::unique(std::uint64_t{device_type} << 24U | device_id);
  }
  /// Whether the device at this address can have this identity. Some gateways answer for one device with another's.
  [[nodiscard]] bool fits(link::Address sender) const {
    return !sender.is_long || sender == link::Address::broadcast() || sender == address();
  }
  bool operator==(const Identity&) const = default;
};

/// From a reply's data after the status bytes. Nothing if that is not an identity.
[[nodiscard]] std::optional<Identity> parse_identity(ByteView data);

/// The names of the profiles compiled in: the devices, then "universal" and "common-practice".
[[nodiscard]] std::vector<std::string> built_in_names();
/// Parsed on first use, and kept for the life of the program. Null for an unknown name.
[[nodiscard]] const Profile* built_in_profile(std::string_view name);

/// The device's own command, or else the standard one. `device` may be null, and so is the result if there is none.
[[nodiscard]] const Command* find_command(const Profile* device, std::uint16_t number);
/// The same by name, whatever its case, spaces and punctuation: "read-primary-variable".
[[nodiscard]] const Command* find_command(const Profile* device, std::string_view name);

/// Says which profile a device has: the user's own first, then the built-in ones, then the one assumed.
/// Construction parses nothing. The returned profiles are valid while this catalog, or any copy of it, exists.
class Catalog {
 public:
  /// `--profile FILE`. Overrides earlier profiles for the device types it lists. If it lists none, it is the assumed
  /// profile.
  void add(Profile profile);
  /// `--profile NAME`: the profile of devices that nothing else identifies. The last call counts.
  /// Throws std::invalid_argument, listing the names, for an unknown one.
  void assume(std::string_view name);

  [[nodiscard]] std::vector<std::string> names() const;

  /// Each is null when no profile applies.
  [[nodiscard]] const Profile* named(std::string_view name) const;
  [[nodiscard]] const Profile* for_identity(const Identity& identity) const;
  /// For a device whose identity was not heard. A long address holds all but two bits of the device type.
  [[nodiscard]] const Profile* for_address(link::Address address) const;

 private:
  [[nodiscard]] const Profile* for_device_type(std::uint16_t device_type, std::uint16_t known_bits) const;

  std::vector<std::shared_ptr<const Profile>> added_;  ///< Newest first.
  const Profile* assumed_ = nullptr;
};

}  // namespace hartwave::stack
