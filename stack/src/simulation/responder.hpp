#pragma once

#include <array>
#include <memory>
#include <optional>

#include "hartwave/stack/catalog.hpp"
#include "simulation/burst_schedule.hpp"
#include "simulation/player.hpp"
#include "simulation/standard_commands.hpp"

namespace hartwave::stack {

/// Turns requests into replies: it checks a request against its command's table, stores the request's fields, and
/// fills the reply's from the store.
class Responder {
 public:
  /// Throws as `build_instrument` does.
  Responder(const Profile& profile, unsigned polling_address, const Script& script);

  [[nodiscard]] Store& store() { return store_; }
  [[nodiscard]] Identity identity() const;
  [[nodiscard]] bool is_for_me(const link::Frame& request) const;
  [[nodiscard]] bool is_in_burst_mode() const;

  void run_until(Time now);
  void set_level(double level) { player_.set_level(level); }
  [[nodiscard]] bool is_listening() const { return player_.is_listening(); }
  [[nodiscard]] double loop_current_ma() const { return player_.has_power() ? instrument_->true_current_ma() : 0; }
  [[nodiscard]] bool is_busy() const { return instrument_->is_busy(); }
  [[nodiscard]] link::Frame reply_to(const link::Frame& request);
  [[nodiscard]] std::optional<link::Frame> burst(link::Master master);

 private:
  /// What a device remembers of each master until it loses power.
  struct Session {
    int restarts_reported = -1;  ///< The cold start bit is set while this is behind.
    Bytes seen_status;
    BurstSchedule bursts;  ///< Each message goes once to each master.
  };

  struct Result {
    std::uint8_t code = response::kSuccess;
    Bytes data;
  };

  [[nodiscard]] Session& session_of(link::Master master) { return sessions_.at(static_cast<std::size_t>(master)); }
  [[nodiscard]] Result execute(std::uint16_t number, ByteView data, link::Master master);
  [[nodiscard]] Outcome check(const Command& command, Cells& fields) const;
  void carry_out(const Command& command, const Cells& fields, link::Master master);
  [[nodiscard]] link::Frame frame_for(const link::Frame& request, Result result);
  [[nodiscard]] std::uint8_t status_for(link::Master master);
  void count(std::string_view counter);

  Store store_;
  std::unique_ptr<Instrument> instrument_;
  Player player_;
  bool shows_more_status_;
  std::array<Session, 2> sessions_;
};

}  // namespace hartwave::stack
