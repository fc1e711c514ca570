#pragma once

#include "analysis/levels.hpp"
#include "analysis/rule_judge.hpp"
#include "io/master_session.hpp"

namespace hartwave {

/// Talks to one device, to see which rules it keeps.
class DeviceCheck {
 public:
  /// The judge and the sink are given every frame on the loop. Throws Failure.
  DeviceCheck(MasterOptions options, Scale scale, RuleJudge& judge, EventSink sink);

  [[nodiscard]] MasterSession& session() { return session_; }

  /// Asks each universal read. Then, with consent and no other master on the loop, it sends command 0 badly. The user
  /// is told of what is left out. Throws DeviceFailure if the device is not found, or fails a read.
  void run(const DeviceChoice& choice);

 private:
  class WatchedLoop;
  using Spoil = std::function<void(link::Request&)>;

  /// Returns a line on each that the device answered without its data.
  [[nodiscard]] std::vector<std::string> ask_reads();
  void send_bad_requests();
  [[nodiscard]] bool may_test();
  [[nodiscard]] link::Outcome ask(const Spoil& spoil, int tries);
  [[nodiscard]] bool answers(const Spoil& spoil);
  void note(RuleId rule, std::optional<bool> is_kept, const std::string& words);
  void expect_error(RuleId rule, std::uint8_t status, const Spoil& spoil);
  void expect_silence(RuleId rule, const Spoil& spoil);
  void try_edges(RuleId rule, const std::function<void(dsp::Transmitter&, double ratio)>& move);
  void try_levels();

  Scale scale_;
  RuleJudge& judge_;
  WatchedLoop* loop_ = nullptr;  ///< The session owns it.
  MasterSession session_;
  stack::Contact device_;
};

}  // namespace hartwave
