#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hartwave/link/master.hpp"
#include "hartwave/stack/catalog.hpp"
#include "hartwave/stack/codec.hpp"

namespace hartwave::stack {

/// Sends one request, with the link's retries, and returns once its outcome is known. It may throw.
using Transact = std::function<link::Outcome(const link::Request&)>;

/// A device that has reported its identity.
struct Contact {
  Identity identity;
  std::optional<unsigned> polling_address;  ///< Set if the device was found by polling address.
  const Profile* profile = nullptr;         ///< Null if none applies. It lives as long as the host's catalog.
};

/// A request and its final result.
struct Exchange {
  link::Frame request;
  link::Outcome outcome;  ///< From the last transaction, but with the total number of tries.

  /// The reply's status and data, which point into this exchange. Nothing if the link failed.
  [[nodiscard]] std::optional<Payload> payload() const&;
  /// Whether the command ran: its response code is 0, or a warning with data.
  [[nodiscard]] bool succeeded() const;
  /// Whether it did not succeed, and yet the device may have carried it out.
  [[nodiscard]] bool is_in_doubt() const;
};

/// One attempt to find a device. Without a contact, the exchange says why.
struct Search {
  Exchange exchange;
  std::optional<Contact> contact;
  std::optional<Identity> other_device;  ///< Who answered, if that is not the device at the long address.
};

/// One request of a full read.
struct ReadStep {
  std::uint16_t command = 0;
  Bytes data;
  std::optional<unsigned> entry;  ///< Which entry of a log it reads or chooses.
  bool only_chooses = false;      ///< Only selects or restores the log entry, and has nothing to show.
};

/// The requests that read all that a device can report without consent, in order. The profile may be null.
/// Logs come last, entry by entry and at full length.
[[nodiscard]] std::vector<ReadStep> read_plan(const Profile* profile, int revision);

/// Anything not known to be a read needs the user's consent. The profile may be null.
[[nodiscard]] bool needs_consent(const Profile* profile, std::uint16_t command);
/// The same for a whole request, which may hold its command inside command 31.
[[nodiscard]] bool needs_consent(const Profile* profile, const link::Frame& request);

/// Whether a command may be sent again when its reply is lost: as its profile says, or else if it is a read, or a write
/// of plain values. The profile may be null.
[[nodiscard]] bool may_repeat(const Profile* profile, std::uint16_t command);
[[nodiscard]] bool may_repeat(const Profile* profile, const link::Frame& request);

/// The read that shows whether a command was carried out: the one that its profile names, or else one whose reply has
/// the command's first field.
[[nodiscard]] std::optional<ReadStep> read_back_for(const Profile* profile, std::uint16_t command, int revision);

struct HostSettings {
  link::Master role = link::Master::kPrimary;
  int scan_retries = 0;      ///< Retries at a silent address. If anything is received, the link's usual retries apply.
  int busy_repeats = 10;     ///< After "busy" or "delayed response conflict".
  int delayed_repeats = 60;  ///< After "delayed response initiated" or "running".
  /// Is called before each such repeat. A wired loop paces itself; a faster one should wait here.
  std::function<void()> pause;
};

/// Finds devices and talks to them. It does not ask for consent: the caller must do that, using needs_consent().
class Host {
 public:
  /// Is given each address once it has been tried. It returns whether to go on.
  using Progress = std::function<bool(unsigned polling_address, const Search&)>;
  using ReadSink = std::function<void(const ReadStep&, const Exchange&)>;

  explicit Host(Transact transact, Catalog catalog = {}, HostSettings settings = {});

  /// Command 0, to a polling address or a unique one. An answer with another unique address gives no contact.
  [[nodiscard]] Search identify(link::Address address) const;
  /// The same, but some devices answer command 0 only in a short frame: so if a unique address does not give its
  /// identity, it is looked for at each polling address.
  [[nodiscard]] Search find(link::Address address, const Progress& progress = {}) const;
  /// Command 11 if the text can be a tag, and then command 21 if it can be a long tag.
  /// Throws std::invalid_argument if it can be neither.
  [[nodiscard]] Search find_by_tag(std::string_view tag) const;
  /// Tries polling addresses `first` to `last`. It stops early if the loop cannot be used (kLineBusy or
  /// kRoundTripTooLong), which `progress` is given. Throws std::invalid_argument for an address above 63.
  [[nodiscard]] std::vector<Contact> scan(unsigned first = 0, unsigned last = 15, const Progress& progress = {}) const;

  /// In a long frame with the device's own preamble count, repeated while the device is busy or its response delayed.
  /// After a lost reply it is repeated only if may_repeat() says so. Command 0 falls back on a short frame.
  [[nodiscard]] Exchange send(const Contact& device, std::uint16_t command, ByteView data = {}) const;
  /// Runs the read_plan(), except for log entries that the device's counters say are empty. A refused command is
  /// reported like any other. If the link fails, reports that, stops, and returns false. In every case, sets each log
  /// back to the entry that it showed before.
  [[nodiscard]] bool read_all(const Contact& device, const ReadSink& sink) const;

 private:
  [[nodiscard]] Exchange exchange(const link::Request& request) const;
  [[nodiscard]] Search search(const link::Request& request) const;
  [[nodiscard]] Exchange ask_identity_again(const Contact& device, link::Request request) const;

  Transact transact_;
  Catalog catalog_;
  HostSettings settings_;
};

}  // namespace hartwave::stack
