#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "hartwave/link/station.hpp"

namespace hartwave::link {

struct Answer {
  Frame frame;       ///< The slave sets its kind, its master bit and its burst bit.
  Duration delay{};  ///< From the request's end to the reply's carrier. Beyond kSlaveTimeOut, nothing is sent.
  int preambles = kUsualPreambles;
};

/// The device behind a slave.
struct Responder {
  /// Whether this polling or unique address is the device's. It is not asked about the broadcast address.
  std::function<bool(Address)> has_address;
  /// Called with each `ok` request to the device or broadcast, and its end time. Returns nothing to stay silent.
  std::function<std::optional<Answer>(const Frame& request, Time time)> answer;
  /// Whether burst mode is on. A device that cannot burst leaves this and the next empty.
  std::function<bool()> is_bursting;
  /// The next burst frame, which will carry this master's bit. Its delay is not used.
  std::function<Answer(Master master, Time time)> burst;
};

/// Answers one device's requests, reports those that came damaged, and sends its burst frames.
class SlaveStation final : public Station {
 public:
  explicit SlaveStation(Responder responder);
  SlaveStation(SlaveStation&&) noexcept;
  SlaveStation& operator=(SlaveStation&&) noexcept;
  ~SlaveStation() override;

  void carrier_on(Time time) override;
  void carrier_off(Time time) override;
  void foretold(const Frame& header, TimeSpan span) override;
  void heard(const HeardFrame& frame) override;
  [[nodiscard]] std::optional<Transmission> poll(Time now) override;
  [[nodiscard]] Time next_poll() const override;
  void set_round_trip(Duration round_trip) override;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave::link
