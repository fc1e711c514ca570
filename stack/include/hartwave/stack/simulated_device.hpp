#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "hartwave/dsp/time.hpp"
#include "hartwave/link/frame.hpp"
#include "hartwave/stack/catalog.hpp"
#include "hartwave/stack/profile.hpp"
#include "hartwave/stack/scenario.hpp"

namespace hartwave::stack {

class Responder;

/// A field device from its application layer up: frames in, frames out. Taking turns on the loop is `link`'s job.
/// The scenario starts at `Time{}`. A time earlier than the latest time given is treated as that latest time.
class SimulatedDevice {
 public:
  struct Answer {
    link::Frame reply;
    Duration delay;  ///< From the end of the request to the start of the reply.
  };

  /// The profile is copied. The device ID follows from the polling address given here, so two devices of one kind
  /// differ. Throws SimulationError if the scenario asks for what this device lacks, and std::invalid_argument for a
  /// polling address that it cannot have.
  explicit SimulatedDevice(const Profile& profile, unsigned polling_address = 0, const Scenario& scenario = {});
  SimulatedDevice(SimulatedDevice&& other) noexcept;
  SimulatedDevice& operator=(SimulatedDevice&& other) noexcept;
  ~SimulatedDevice();

  [[nodiscard]] const Profile& profile() const;
  [[nodiscard]] Identity identity() const;
  /// Command 6 and `restore` change it.
  [[nodiscard]] unsigned polling_address() const;
  /// How many to send before a reply or a burst.
  [[nodiscard]] int reply_preambles() const;

  /// Whether the request has this device's address. Commands 11 and 21 must have its tag too.
  [[nodiscard]] bool is_for_me(const link::Frame& request) const;
  /// Carries out a request that ended at `now`. Nothing if it is not for this device, or the device is silent then.
  [[nodiscard]] std::optional<Answer> answer(const link::Frame& request, Time now);
  /// False while the device has no power or runs its self-test. It then does not answer even a damaged request.
  [[nodiscard]] bool is_listening(Time now);

  [[nodiscard]] bool is_in_burst_mode() const;
  /// The burst frame to send at `now`, which names this master. Nothing if none is due: burst mode is off, or the
  /// period has not passed since the last one.
  [[nodiscard]] std::optional<link::Frame> burst(Time now, link::Master master);

  [[nodiscard]] double loop_current_ma(Time now);
  /// As a scenario's step with this `level` would.
  void set_level(double level, Time now);

  /// All the state that survives a restart, as versioned text.
  [[nodiscard]] std::string save();
  /// Whether `save` would give other settings or logs than when it, or `restore`, was last called.
  [[nodiscard]] bool has_unsaved_changes() const;
  /// Call it before any time is given. Throws SimulationError, and then changes nothing.
  void restore(std::string_view text, std::string_view file_name);

 private:
  std::unique_ptr<Responder> responder_;
};

}  // namespace hartwave::stack
