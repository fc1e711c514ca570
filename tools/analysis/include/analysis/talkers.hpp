#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "analysis/levels.hpp"
#include "hartwave/analysis/event.hpp"

namespace hartwave {

/// "the primary master", or the device's label. Empty if the frame is damaged, since its header may be too.
[[nodiscard]] std::string sender_of(const FrameEvent& event);

/// Adds the figures of a later time to those of the same talker.
void merge(Talker& sum, const Talker& later);

/// Keeps the figures of each master and device, on every channel.
class Talkers {
 public:
  explicit Talkers(Scale scale = {}) : scale_(scale) {}

  void count(const FrameEvent& event);
  /// By channel, with masters first. Damaged frames from an address that never sent a valid one come last, as
  /// "unidentified".
  [[nodiscard]] std::vector<Talker> list() const;
  /// Those that have answered, as last heard. Valid while the frames' profiles live.
  [[nodiscard]] std::vector<Ending::HeardDevice> devices() const;

 private:
  using Key = std::variant<link::Master, link::Address>;
  struct Sums {
    Talker talker;  ///< Its means are still sums.
    std::int64_t measured = 0;
    std::int64_t timed = 0;
    std::optional<stack::Device> device;
  };
  struct Loop {
    [[nodiscard]] Sums& sums_of(const Key& key, bool is_valid);
    void count_unanswered(const FrameEvent& event);
    void forgive_last_request();
    void list(int channel, const Scale& scale, std::vector<Talker>& list) const;

    std::map<Key, Sums> talkers;
    Sums unidentified;
    std::optional<Key> last_asker;  ///< Its request is the latest frame, so the reply may be still to come.
  };

  Scale scale_;
  std::map<int, Loop> loops_;  ///< By channel.
};

}  // namespace hartwave
