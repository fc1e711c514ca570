#pragma once

#include <string>

#include "stack/strings.hpp"
#include "support/events.hpp"
#include "support/wire.hpp"

namespace hartwave::testing {

/// A stamped log of replies that are written by hand, as a device that does only what its manual promises gives them.
class ReplyLog {
 public:
  /// `reply` is in hex from its command on, with no byte count. The address is a long one, or one byte.
  ReplyLog& add(double time_s, const std::string& address, const std::string& reply, bool is_request = false) {
    const bool is_long = address.size() > 2;
    const std::string delimiter = std::string{is_long ? "8" : "0"} + (is_request ? "2 " : "6 ");
    Bytes frame = test::bytes_of(delimiter + address + ' ' + reply);
    const std::ptrdiff_t count_at = is_long ? 7 : 3;
    frame.insert(frame.begin() + count_at, static_cast<std::uint8_t>(std::ssize(frame) - count_at));
    frame.push_back(link::check_byte(frame));
    text_ += std::to_string(time_s) + ' ' + to_hex(frame, " ") + '\n';
    end_s_ = time_s + 1;
    return *this;
  }

  /// These replies in turn, a second apart, for so many rounds.
  ReplyLog& rounds(int count, const std::string& address, const Strings& replies) {
    for (int round = 0; round < count; ++round) {
      for (const std::string& reply : replies) add(end_s_, address, reply);
    }
    return *this;
  }

  ReplyLog& pause(double seconds) {
    end_s_ += seconds;
    return *this;
  }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_;
  double end_s_ = 0;
};

}  // namespace hartwave::testing
