#pragma once

#include <vector>

#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// Whether it is an `ok` reply or burst with no problem, so that what it says of its device can be believed.
[[nodiscard]] bool is_trusted_answer(const FrameEvent& event);

/// Null if the frame has no such field.
[[nodiscard]] const stack::Value* find_field(const stack::Message& message, std::string_view name);
/// Nothing for text.
[[nodiscard]] std::optional<double> number_of(const stack::Value& field);

/// The primary variable and each number that has a unit. None unless the frame is a trusted answer.
[[nodiscard]] std::vector<Reading> readings_of(const FrameEvent& event);
/// Nothing unless a trusted answer has a number for it.
[[nodiscard]] std::optional<Reading> primary_variable_of(const FrameEvent& event);

[[nodiscard]] Subject subject_of(const stack::Message& message);

}  // namespace hartwave
