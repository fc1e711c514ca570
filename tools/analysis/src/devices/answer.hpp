#pragma once

#include "analysis/readings.hpp"
#include "devices/freshness.hpp"
#include "stack/codes.hpp"

namespace hartwave {

/// A trusted reply or burst whose command succeeded. No other frame says anything about a device's condition.
struct Answer {
  const stack::Message& message;
  Validity validity;
  /// It has no warning such as "value not updated". Otherwise it can show what is wrong, but not that all is well.
  bool is_current = true;
  unsigned device_status = 0;
  std::optional<Measurement> measurement;
  std::optional<double> current_ma;

  [[nodiscard]] Time time() const { return validity.time; }
  [[nodiscard]] bool has(unsigned status_bits) const { return (device_status & status_bits) != 0; }
  /// Whether the status says that command 48 has nothing to report.
  [[nodiscard]] bool is_quiet() const { return !has(device_status::kMoreStatus | device_status::kMalfunction); }
  [[nodiscard]] bool is_additional_status() const {
    return message.command == command::kReadAdditionalStatus && !message.fields.empty();
  }
  /// Null unless it has a good value of the primary variable.
  [[nodiscard]] const Reading* reading() const {
    return measurement && measurement->is_primary && measurement->is_good() ? &measurement->reading : nullptr;
  }
  [[nodiscard]] std::optional<double> number(std::string_view name) const {
    const stack::Value* const field = find_field(message, name);
    return field != nullptr ? number_of(*field) : std::nullopt;
  }
};

}  // namespace hartwave
