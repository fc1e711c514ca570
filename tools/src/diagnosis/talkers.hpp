#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "diagnosis/levels.hpp"
#include "events/event.hpp"

namespace hartwave::tools {

/// "the primary master", or the device's label. Empty if the frame is damaged, since its header may be too.
[[nodiscard]] std::string sender_of(const FrameEvent& event);

/// Keeps the figures of each master and device on one loop.
class Talkers {
 public:
  void count(const FrameEvent& event);

  /// Masters first. Damaged frames from an address that never sent a sound one come last, as "unidentified".
  [[nodiscard]] std::vector<Talker> list(int channel, const Scale& scale) const;

 private:
  using Key = std::variant<link::Master, link::Address>;
  struct Sums {
    Talker talker;  ///< Its means are still sums.
    std::int64_t measured = 0;
    std::int64_t timed = 0;
  };

  [[nodiscard]] Sums& sums_of(const Key& key, bool is_sound);

  std::map<Key, Sums> talkers_;
  Sums unidentified_;
};

}  // namespace hartwave::tools
