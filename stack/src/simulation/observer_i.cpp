#include <algorithm>
#include <cmath>
#include <deque>

#include "simulation/instrument.hpp"
#include "simulation/observer_log.hpp"

namespace hartwave::stack {
namespace {

using namespace std::chrono_literals;

constexpr Duration kStartUpTime = 30s;
constexpr double kWarningMa = 16;
constexpr double kAlarmMa = 20;
constexpr unsigned kAcousticError = 0x0004;
constexpr unsigned kPeakLow = 0x1000;  // a status, which the fault log has no bit for
// Our choices.
constexpr Duration kTestTime = 10s;
constexpr Duration kCalibrationStageTime = 5s;
constexpr double kLongestAlarmDelayS = 600;

enum Mode : unsigned {
  kStartUp = 0x0001,
  kOperational = 0x0002,
  kAcousticTest = 0x0004,
  kCalibration = 0x0008,
  kFault = 0x0010,
  kSb100Test = 0x0040,
  kAlarmTest = 0x0080,
  kPiezoCalibration = 0x0200,
  kAlarmMode = 0x0400,
};
enum SubMode : unsigned {
  kApplyCalibrator = 0x01,
  kInProgress = 0x02,
  kInAdjustment = 0x04,
  kOk = 0x08,
  kError = 0x10
};
enum MaintenanceCause : unsigned { kAcousticTested = 4, kAlarmTested = 8, kPiezoCalibrated = 9, kSb100Tested = 10 };
enum CalibrationCause : unsigned { kFoundRight = 4, kAdjusted = 5, kFailed = 6 };
enum EnhancedOutput { kDiscreteSpl = 1, kDiscrete = 2, kFullSpl = 3 };

enum ObserverCommand {
  kDoAlarmTest = 132,
  kResetAlarm = 139,
  kResetEventFlag = 142,
  kClearCounters = 144,
  kLoadDefaults = 169,
  kDoCalibration = 192,
  kDoAcousticTest = 195,
};

Traits observer_traits() {
  return {.defaults = {{"pv", "45"},
                       {"lower_transducer_limit", "0"},
                       {"write_protect", "none"},
                       {"alarm_level", "80"},
                       {"alarm_delay", "10"},
                       {"relay_latching", "non-latching"},
                       {"relay_energized", "de-energized"},
                       {"detection_mode", "classic mode"},
                       {"enhanced_output", "discrete SPL"},
                       {"current_range", "0"},
                       {"full_scale", "120"},
                       {"temperature", "250"},
                       {"supply_voltage", "24"},
                       {"firmware_revision", "A"},
                       {"clock_date", "2025-01-01"}},
          .actions = {"reset", "sb100-test", "piezo-calibration", "drift"},
          .most_slots = 1,
          .sets_more_status = true};
}

class ObserverI final : public Instrument {
 public:
  explicit ObserverI(Store& store) : Instrument{store, observer_traits()}, log_{store} {}

  [[nodiscard]] std::vector<std::string> fault_names() const override { return flag_names("error_status"); }

  void power_on(Time now) override {
    Instrument::power_on(now);
    log_.run_until(now, false);
    stages_ = {{kStartUp, 0, now + kStartUpTime}};
    alarm_ = {};
    errors_ = 0;
    peak_db_ = 0;
    store_.set("power_cycled", 1.0);
    store_.set("event_happened", 0.0);
    store_.set("event_index", 0.0);
  }

  void update(Time now) override {
    log_.run_until(now);
    for (; !stages_.empty() && stages_.front().end <= now; stages_.pop_front()) {
      if (stages_.front().result != 0) log_.add(ObserverLog::kCalibration, stages_.front().result);
    }
    const unsigned errors = fault_bits("error_status");
    if ((errors & ~errors_ & ~kPeakLow) != 0) log_.add(ObserverLog::kFault, errors & ~kPeakLow);
    errors_ = errors;
    watch_level(now);
  }

  void act(std::string_view action, Time now) override {
    if (action == "reset") reset_alarm();
    if (action == "drift") has_drifted_ = true;
    if (!stages_.empty()) return;
    if (action == "sb100-test") start_test(kSb100Test, kSb100Tested, now + kTestTime);
    if (action == "piezo-calibration") start_test(kPiezoCalibration, kPiezoCalibrated, now + kTestTime);
  }

  [[nodiscard]] std::uint8_t refusal(const Command& command, const Cells& request) const override {
    const bool may_restrict = std::ranges::count(command.errors, response::kAccessRestricted) != 0;
    const bool ends_test = command.number == kDoAlarmTest && mode() == kAlarmTest;
    if (may_restrict && !stages_.empty() && !ends_test) return response::kAccessRestricted;
    if (command.number == kResetAlarm && alarm_.is_on() && alarm_.is_high()) return response::kAccessRestricted;
    const bool is_too_large = number_in(find_cell(request, "alarm_level")) > store_.number("upper_range_value") ||
                              number_in(find_cell(request, "alarm_delay")) > kLongestAlarmDelayS;
    return is_too_large ? response::kTooLarge : response::kSuccess;
  }

  void carry_out(const Command& command, Time now) override {
    switch (command.number) {
      case kDoAlarmTest:
        return stages_.empty() ? start_test(kAlarmTest, kAlarmTested, Time::max()) : stages_.clear();
      case kResetAlarm:
        return reset_alarm();
      case kResetEventFlag:
        store_.set("power_cycled", 0.0);
        return store_.set("event_happened", 0.0);
      case kClearCounters:
        return log_.clear_counters();
      case kLoadDefaults:
        return load_defaults();
      case kDoCalibration:
        return start_calibration(now);
      case kDoAcousticTest:
        return start_test(kAcousticTest, kAcousticTested, now + kTestTime);
      default:
        return;
    }
  }

  void show(std::uint16_t command) override {
    Instrument::show(command);
    log_.show(command);
    const auto show_bits = [&](std::string_view name, unsigned bits) { store_.show(name, static_cast<double>(bits)); };
    show_bits("mode", mode());
    show_bits("sub_mode", stages_.empty() ? 0 : stages_.front().sub_mode);
    show_bits("error_status", errors_);
    show_bits("priority_fault", errors_ & (~errors_ + 1));  // the lowest bit
    show_bits("extended_status", bit_if(errors_ != 0, 1) | bit_if(is_alarm_or_warning(), 2));
    store_.show("analog_output", loop_current_ma());
    store_.show("alarm_trigger_level", store_.number("alarm_level"));
    store_.show("sound_level", pv());
    store_.show("peak_level", peak_db_);
  }

  [[nodiscard]] unsigned status() const override {
    return Instrument::status() | bit_if(errors_ != 0 || is_alarm_or_warning(), device_status::kMoreStatus);
  }

 private:
  /// A stretch of time in which the detector does something other than listen for leaks.
  struct Stage {
    Mode mode;
    unsigned sub_mode;
    Time end;
    unsigned result = 0;  ///< What goes in the calibration log at its end.
  };

  [[nodiscard]] bool is_alarm_or_warning() const { return alarm_.is_on() || alarm_.is_high(); }

  [[nodiscard]] Mode mode() const {
    if (!stages_.empty()) return stages_.front().mode;
    if (alarm_.is_on()) return kAlarmMode;
    return errors_ == 0 ? kOperational : kFault;
  }

  [[nodiscard]] double output_ma() const override {
    if (mode() == kAlarmTest) return kAlarmMa;
    if (mode() != kOperational && mode() != kAlarmMode) return store_.is_on("current_range") ? 1.25 : 3.5;
    const double fraction = std::clamp(fraction_of_range(), 0.0, 1.0);
    const double output = store_.number("enhanced_output");
    if (!store_.is_on("detection_mode") || output == double{kFullSpl}) return 4 + 16 * fraction;
    if (is_alarm_or_warning()) return alarm_.is_on() ? kAlarmMa : kWarningMa;
    return output == double{kDiscrete} ? 4 : 4 + 8 * fraction;
  }

  void watch_level(Time now) {
    const double level_db = pv();
    const bool was_on = alarm_.is_on();
    peak_db_ = std::max(peak_db_, level_db);
    alarm_.update(stages_.empty() && level_db >= store_.number("alarm_level"),
                  from_seconds(store_.number("alarm_delay")), store_.is_on("relay_latching"), now);
    if (!alarm_.is_on()) return;

    // The high byte says which mode detected it, and the low byte is its peak.
    const auto whole_db = static_cast<unsigned>(std::lround(std::clamp(level_db, 0.0, 255.0)));
    if (!was_on) {
      alarm_cause_ = bit_if(store_.is_on("detection_mode"), 0x100) | whole_db;
      log_.add(ObserverLog::kAlarm, alarm_cause_);
    } else if (whole_db > (alarm_cause_ & 0xFFU)) {
      alarm_cause_ = (alarm_cause_ & 0x100U) | whole_db;
      log_.amend_latest(ObserverLog::kAlarm, alarm_cause_);
    }
  }

  void reset_alarm() {
    alarm_.reset();
    peak_db_ = 0;
  }

  void start_test(Mode test, MaintenanceCause cause, Time end) {
    stages_.push_back({test, 0, end});
    log_.add(ObserverLog::kMaintenance, cause);
  }

  void start_calibration(Time end) {
    const auto add_stage = [&](SubMode sub_mode, unsigned result = 0) {
      stages_.push_back({kCalibration, sub_mode, end += kCalibrationStageTime, result});
    };
    add_stage(kApplyCalibrator);
    add_stage(kInProgress);
    if ((errors_ & kAcousticError) != 0) return add_stage(kError, kFailed);
    if (has_drifted_) add_stage(kInAdjustment);
    add_stage(kOk, has_drifted_ ? kAdjusted : kFoundRight);
    has_drifted_ = false;
  }

  void load_defaults() {
    for (const char* name : {"alarm_level", "alarm_delay", "relay_latching", "relay_energized", "detection_mode",
                             "enhanced_output", "current_range"}) {
      if (const Cell* value = store_.factory_value(name)) store_.keep(name, *value);
    }
  }

  ObserverLog log_;
  std::deque<Stage> stages_;
  DelayedAlarm alarm_;
  unsigned alarm_cause_ = 0;
  unsigned errors_ = 0;
  double peak_db_ = 0;
  bool has_drifted_ = false;
};

}  // namespace

std::unique_ptr<Instrument> make_observer_i(Store& store) { return std::make_unique<ObserverI>(store); }

}  // namespace hartwave::stack
