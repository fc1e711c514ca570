#include <algorithm>
#include <cmath>
#include <limits>

#include "simulation/instrument.hpp"

namespace hartwave::stack {
namespace {

using namespace std::chrono_literals;

constexpr Duration kSelfTestTime = 2s;
constexpr std::uint16_t kPerformSelfTest = 41;
constexpr double kFaultMa = 0.5;
constexpr double kLowMaintenanceMa = 2.5;
constexpr double kOverRangeMa = 22;
// Our choices.
constexpr Duration kInitialClearTime = 25s;
constexpr double kMaxAlarmDelayS = 60;

enum MaintenanceOutput { kLow, kFour, kFollow, kHold };

enum SensorStatus : unsigned {
  kOpenCircuit = 0x01,
  kOverRange = 0x02,
  kAlarm = 0x04,
  kInitial = 0x10,
  kInhibit = 0x20,
  kTest = 0x40,
  kAdjusting = 0x80,
};

Traits sd_1_traits() {
  return {.defaults = {{"pv_unit", "%LEL"},
                       {"pv_classification", "analytical"},
                       {"sv_unit", "degC"},
                       {"sv", "25"},
                       {"sv_classification", "temperature"},
                       {"upper_transducer_limit", "50000"},
                       {"write_protect", "none"},
                       {"alarm_point", "25"},
                       {"alarm_delay", "2"},
                       {"suppress_value", "2"},
                       {"test_output", "on"},
                       {"digit_value", "0.5"},
                       {"dot_position", "1"},
                       {"model", "SD-1"},
                       {"program_number", "00001"},
                       {"program_sum", "0000"}},
          .actions = {"reset", "maintenance", "alarm-test", "resume", "self-test"},
          .sample_period = 250ms,
          .silence_after_power_on = kSelfTestTime,
          .sets_more_status = true};
}

class Sd1 final : public Instrument {
 public:
  explicit Sd1(Store& store) : Instrument{store, sd_1_traits()} {}

  [[nodiscard]] std::vector<std::string> fault_names() const override {
    std::vector<std::string> names = flag_names("memory_status");
    names.emplace_back("external sensor open circuit");
    return names;
  }

  void power_on(Time now) override {
    Instrument::power_on(now);
    state_ = {.powered_at = now};
  }

  void update(Time now) override {
    const Duration age = state_.powered_at ? now - *state_.powered_at : Duration::max();
    state_.is_self_testing = age < kSelfTestTime;
    state_.is_busy = now < state_.busy_until;
    state_.is_initial = age < kSelfTestTime + kInitialClearTime;
    // Only the self-test at power-up clears a memory error.
    state_.memory_errors |= fault_bits("memory_status");
    state_.is_open = fault_bits("sensor_status") != 0 || (state_.is_open && store_.is_on("sensor_fail"));
    if (state_.is_self_testing) state_.failed_self_test = has_malfunction();

    const bool is_watching =
        !state_.is_initial && !store_.is_on("inhibit") && state_.mode != kAdjusting && !has_malfunction();
    state_.alarm.update(is_watching && pv() >= store_.number("alarm_point"), from_seconds(store_.number("alarm_delay")),
                        store_.is_on("alarm_type"), now);
  }

  void act(std::string_view action, Time now) override {
    if (action == "self-test") return start_self_test(now);
    if (action == "reset") {
      state_.alarm.reset();
      state_.is_open = false;
      return;
    }
    state_.held_ma = output_ma();
    if (state_.mode == kTest) state_.alarm = {};
    state_.mode = bit_if(action == "maintenance", kAdjusting) | bit_if(action == "alarm-test", kTest);
  }

  [[nodiscard]] bool is_busy() const override { return state_.is_busy; }

  // The manual speaks of a self-test command and lists none. A profile that extends this one may add command 41.
  void carry_out(const Command& command, Time now) override {
    if (command.number == kPerformSelfTest) start_self_test(now);
  }

  [[nodiscard]] std::uint8_t refusal(const Command& command, const Cells& request) const override {
    if (command.effect != Effect::kWrite) return response::kSuccess;
    const auto is_within = [&](std::string_view name, double most) {
      const double number = number_in(find_cell(request, name));
      return number >= 0 && number <= most;
    };
    const double full_scale = store_.number("upper_range_value");
    const bool is_fine = is_within("alarm_point", full_scale) && is_within("suppress_value", full_scale) &&
                         is_within("alarm_delay", kMaxAlarmDelayS);
    return is_fine ? response::kSuccess : response::kDeviceSpecificError;
  }

  void show(std::uint16_t command) override {
    Instrument::show(command);
    if (state_.failed_self_test) store_.show("loop_current", pv());
    store_.show("full_scale", store_.number("upper_range_value"));
    store_.show("memory_status", static_cast<double>(state_.memory_errors));
    store_.show("sensor_status", static_cast<double>(sensor_status()));
    store_.show("extended_status", static_cast<double>(bit_if(state_.is_open, 1) | bit_if(is_out_of_limits(), 2)));
  }

  [[nodiscard]] double pv() const override {
    if (state_.failed_self_test) return std::numeric_limits<double>::quiet_NaN();
    const double level = Instrument::pv();
    const double threshold = store_.number("suppress_value");
    if (!(std::abs(level) < threshold)) return level;
    return store_.is_on("suppress_type") ? level * std::abs(level) / threshold : 0;
  }

  [[nodiscard]] unsigned status() const override {
    return Instrument::status() | bit_if((state_.memory_errors | sensor_status()) != 0, device_status::kMoreStatus);
  }

 private:
  void start_self_test(Time now) {
    state_.busy_until = now + kSelfTestTime;
    state_.is_busy = true;
  }

  [[nodiscard]] bool has_malfunction() const override { return state_.memory_errors != 0 || state_.is_open; }
  [[nodiscard]] bool is_out_of_limits() const override { return fraction_of_range() > 1; }

  [[nodiscard]] double output_ma() const override {
    if (state_.is_self_testing) return 4;
    if (has_malfunction() || state_.failed_self_test) return kFaultMa;
    const double setting = store_.number("maintenance_output");
    const double resting_ma = setting == double{kLow} ? kLowMaintenanceMa : 4;
    const double measured_ma = std::clamp(proportional_ma(), 4.0, kOverRangeMa);
    if (state_.is_initial || store_.is_on("inhibit")) return resting_ma;
    if (state_.mode == kTest) return store_.is_on("test_output") ? measured_ma : 4;
    if (state_.mode != kAdjusting || setting == double{kFollow}) return measured_ma;
    return setting == double{kHold} ? state_.held_ma : resting_ma;
  }

  [[nodiscard]] unsigned sensor_status() const {
    return bit_if(state_.is_open, kOpenCircuit) | bit_if(is_out_of_limits(), kOverRange) |
           bit_if(state_.alarm.is_on(), kAlarm) | bit_if(state_.is_initial, kInitial) |
           bit_if(store_.is_on("inhibit"), kInhibit) | state_.mode;
  }

  /// All that a power cycle clears.
  struct State {
    std::optional<Time> powered_at;  ///< Nothing if that was long before the scenario began.
    bool is_self_testing = false;
    Time busy_until;  ///< The end of a self-test that was asked for.
    bool is_busy = false;
    bool failed_self_test = false;
    bool is_initial = false;
    unsigned memory_errors = 0;
    bool is_open = false;
    unsigned mode = 0;  ///< kTest, kAdjusting or neither.
    double held_ma = 4;
    DelayedAlarm alarm;
  } state_;
};

}  // namespace

std::unique_ptr<Instrument> make_sd_1(Store& store) { return std::make_unique<Sd1>(store); }

}  // namespace hartwave::stack
