#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "hartwave/dsp/time.hpp"
#include "simulation/store.hpp"
#include "stack/codes.hpp"

namespace hartwave::stack {

/// What sets one kind of instrument apart, and can be said without code.
struct Traits {
  std::vector<Setting> defaults;  ///< Our choices where the manual is silent. The profile's own win over them.
  std::vector<std::string> actions;
  Duration sample_period = std::chrono::milliseconds{100};
  Duration silence_after_power_on{};
  std::size_t most_slots = 8;  ///< In a reply to command 9.
  unsigned highest_polling_address = 63;
  bool sets_more_status = false;  ///< Otherwise that bit follows from command 48's data.
};

/// What a device does between requests: it measures, drives its loop current and knows its own health.
/// This is the general transmitter, which any profile gets. Each detector overrides what its manual describes.
class Instrument {
 public:
  explicit Instrument(Store& store, Traits traits = {}) : store_{store}, traits_{std::move(traits)} {}
  virtual ~Instrument() = default;

  [[nodiscard]] const Traits& traits() const { return traits_; }
  [[nodiscard]] virtual std::vector<std::string> fault_names() const;

  /// The level at the sensor is in this unit, whatever unit a host chooses later.
  void set_sensor_unit(double unit_code) { sensor_unit_ = unit_code; }
  void set_faults(std::vector<std::string> names) { faults_ = std::move(names); }
  /// Damps the level at the sensor, and updates.
  void sample(double level, Time now);
  /// Makes the present level read as zero.
  void set_zero() { store_.keep("sensor_zero", damped_level_); }

  virtual void power_on(Time now);
  /// Runs the alarm and the modes: after each sample, and after anything that may have changed a setting.
  virtual void update(Time now);
  /// One of `Traits::actions`: what a person does at the instrument. The general one has none.
  virtual void act(std::string_view /*action*/, Time /*now*/) {}
  /// A response code, if there is a reason to refuse that the profile's table cannot express.
  [[nodiscard]] virtual std::uint8_t refusal(const Command& /*command*/, const Cells& /*request*/) const {
    return response::kSuccess;
  }
  /// It then answers "busy" to every command, as late as it may.
  [[nodiscard]] virtual bool is_busy() const { return false; }
  /// What an accepted command does, beyond storing its fields.
  virtual void carry_out(const Command& /*command*/, Time /*now*/) {}
  /// Puts the present measurements in the store, for a reply to this command.
  virtual void show(std::uint16_t command);

  [[nodiscard]] virtual double pv() const;
  [[nodiscard]] virtual unsigned status() const;
  /// What the device means to drive, and reports.
  [[nodiscard]] double loop_current_ma() const;
  /// What a meter would read: the same, moved by the trims of commands 45 and 46.
  [[nodiscard]] double true_current_ma() const;
  [[nodiscard]] bool is_multidrop() const;

 protected:
  /// The loop current, unless a host has fixed it.
  [[nodiscard]] virtual double output_ma() const;
  [[nodiscard]] virtual bool is_out_of_limits() const;
  [[nodiscard]] virtual bool has_malfunction() const { return !faults_.empty(); }

  [[nodiscard]] double fraction_of_range() const;
  /// 4 to 20 mA over the range, and on beyond it.
  [[nodiscard]] double proportional_ma() const { return 4 + 16 * fraction_of_range(); }
  /// The names of a bit map's flags, and those of its bits that are among the present faults.
  [[nodiscard]] std::vector<std::string> flag_names(std::string_view field) const;
  [[nodiscard]] unsigned fault_bits(std::string_view field) const;

  Store& store_;

 private:
  [[nodiscard]] std::vector<std::string> fault_fields() const;

  Traits traits_;
  std::vector<std::string> faults_;
  double sensor_unit_ = kNotUsed;
  double damped_level_ = 0;
  std::optional<Time> sampled_at_;
  double last_good_output_ma_ = 4;
};

/// Raises an alarm once a level has stayed high for a delay.
class DelayedAlarm {
 public:
  void update(bool is_high, Duration delay, bool latches, Time now) {
    high_since_ = is_high ? high_since_.value_or(now) : std::optional<Time>{};
    is_on_ = (high_since_ && now - *high_since_ >= delay) || (is_on_ && (is_high || latches));
  }
  /// Releases the latch, unless the level is still high.
  void reset() { is_on_ = is_on_ && is_high(); }

  [[nodiscard]] bool is_high() const { return high_since_.has_value(); }
  [[nodiscard]] bool is_on() const { return is_on_; }

 private:
  std::optional<Time> high_since_;
  bool is_on_ = false;
};

[[nodiscard]] std::unique_ptr<Instrument> make_observer_i(Store& store);
[[nodiscard]] std::unique_ptr<Instrument> make_sd_1(Store& store);
[[nodiscard]] std::unique_ptr<Instrument> make_sec_5000(Store& store);

}  // namespace hartwave::stack
