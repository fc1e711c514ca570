#pragma once

#include <atomic>
#include <optional>

#include "hartwave/stack/catalog.hpp"
#include "hartwave/stack/codec.hpp"
#include "stack/codes.hpp"

namespace hartwave {

/// Answers requests about the HART-IP server itself, immediately and without the loop. Any thread may use it.
class OwnDevice {
 public:
  static constexpr const char* kName = "hartwave";

  explicit OwnDevice(std::uint32_t device_id);

  [[nodiscard]] const stack::Identity& identity() const { return identity_; }

  /// Clients look for a server at polling address 0, so it answers there while the loop has no device at that address.
  void stand_in_at_address_0(bool stands_in) { stands_in_ = stands_in; }
  [[nodiscard]] bool is_at(link::Address address) const;

  /// Nothing for a request to another device, or one that only an IoSystem can answer.
  [[nodiscard]] std::optional<link::Frame> answer(const link::Frame& request) const;

 private:
  [[nodiscard]] Bytes identity_data() const;

  stack::Identity identity_;
  std::atomic<bool> stands_in_ = false;
};

/// A reply that the bridge makes itself.
[[nodiscard]] inline link::Frame own_reply(const link::Frame& request, std::uint8_t response_code, ByteView data = {}) {
  return stack::make_reply(request, {.response_code = response_code}, data);
}

}  // namespace hartwave
