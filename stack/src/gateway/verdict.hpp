#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "hartwave/link/master.hpp"
#include "hartwave/stack/profile.hpp"

namespace hartwave::stack::gateway {

/// The HART-710's error statuses, with its numbers.
enum class ErrorStatus : std::uint8_t {
  kNone,
  kNotExecuted,
  kTimeOut,
  kTooShort,
  kDelimiter,
  kMasterBit,
  kBurstBit,
  kCommand,
  kParity,
  kResponseCode,
};

[[nodiscard]] std::string_view text_of(ErrorStatus status);

/// Whether a valid reply or burst holds its command's result. The profile may be null.
[[nodiscard]] ErrorStatus judge_content(const link::Frame& reply, const Profile* profile);

/// What became of a request. `heard` is the frame that followed it on the loop, if one did.
[[nodiscard]] ErrorStatus judge(const link::Frame& request, const link::Outcome& outcome,
                                const std::optional<link::HeardFrame>& heard, const Profile* profile = nullptr);

/// Whether hartwave's own bridge has answered command 0 in place of a device that is not there.
[[nodiscard]] bool is_from_stand_in(const link::Frame& reply);

/// False if the device has refused the command, and would do so again.
[[nodiscard]] bool is_worth_retrying(const link::Outcome& outcome);

}  // namespace hartwave::stack::gateway
