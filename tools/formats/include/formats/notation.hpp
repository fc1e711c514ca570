#pragma once

#include <string_view>

#include "analysis/dates.hpp"
#include "hartwave/dsp/character.hpp"
#include "hartwave/dsp/loop_model.hpp"
#include "hartwave/link/frame.hpp"

// The short forms in which flags take their values. Each throws Failure, saying what it expects.
namespace hartwave {

/// A finite number from `lowest` to `highest`.
[[nodiscard]] double parse_number(std::string_view text, double lowest, double highest);

/// Seconds, or a length with units: "90s", "1h30m", "7d".
[[nodiscard]] double parse_seconds(std::string_view text, double lowest_s, double highest_s);
/// Bytes, or a size with a unit: "500M", "2GiB".
[[nodiscard]] double parse_size(std::string_view text, double lowest_bytes);
/// ISO 8601, in this zone unless it names its own.
[[nodiscard]] Date parse_date(std::string_view text, const Zone& zone);

/// 0 to 63.
[[nodiscard]] unsigned parse_polling_address(std::string_view text);
/// A polling address, or a long address as ten hex digits.
[[nodiscard]] link::Address parse_address(std::string_view text);

/// Data bits, parity and stop bits: "8O1", "8N1", "7e2".
[[nodiscard]] dsp::Framing parse_framing(std::string_view text);

/// A frequency in hertz and a level in decibels: "50:20".
[[nodiscard]] dsp::SteadyTone parse_tone(std::string_view text);
/// The same for the other things that a loop may pick up. A wrong form's message shows the right one.
[[nodiscard]] dsp::MainsBuzz parse_buzz(std::string_view text);
[[nodiscard]] dsp::PulseTrain parse_pulses(std::string_view text);
[[nodiscard]] dsp::DriveTone parse_drive(std::string_view text);
[[nodiscard]] dsp::BandOfNoise parse_band(std::string_view text);

}  // namespace hartwave
