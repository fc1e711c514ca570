#pragma once

#include <map>
#include <set>

#include "hartwave/stack/interpreter.hpp"

namespace hartwave::stack {

/// Collects what one kind of device is asked and answers, and drafts a profile from it. Its memory is bounded.
class ProfileDraft {
 public:
  /// The data of a command's requests, or of its replies.
  struct Samples {
    void add(ByteView data);

    std::vector<Bytes> kept;  ///< The first that differ, and any later one with a new length or a newly changed byte.
    std::set<std::size_t> sizes;
    std::set<std::size_t> changed;  ///< The offsets of the bytes that were not always the same.
  };
  struct Traffic {
    Samples requests;
    Samples replies;
    std::size_t successes = 0;
    std::set<std::uint8_t> refusals;
  };

  /// Is given only frames that can be trusted.
  void add(const Message& message);

  [[nodiscard]] bool has_answers() const { return has_answers_; }
  [[nodiscard]] const Device& device() const { return device_; }
  /// As TOML, which parse_profile() takes.
  [[nodiscard]] std::string text() const;

 private:
  Device device_;
  bool has_answers_ = false;
  std::map<std::uint16_t, Traffic> commands_;
};

}  // namespace hartwave::stack
