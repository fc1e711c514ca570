#pragma once

#include <deque>
#include <variant>

#include "gateway/roster.hpp"

namespace hartwave::stack::gateway {

/// Decides what goes on the loop next, and records what came of it.
class Scheduler {
 public:
  static constexpr std::size_t kMaxTriggers = 16;

  /// The values of the "system state machine" byte.
  enum class Activity : std::uint8_t { kIdle, kWaitingToSend, kSending, kWaitingForReply, kReading };

  Scheduler(const GatewayConfig& config, Database& database, Roster& roster);

  [[nodiscard]] bool can_take_trigger() const { return triggered_.size() < kMaxTriggers; }
  /// Queues the command that the trigger index names, with its output data as it is now.
  void trigger();

  [[nodiscard]] std::optional<link::Request> next_request(Time now);
  void begin_reply();
  void heard(const link::HeardFrame& frame);
  /// Gives another turn to the commands of modules that this burst may be from.
  void recall_modules(const link::Frame& burst, Time now);
  void finish(const link::Outcome& outcome, Time now);

  [[nodiscard]] Activity activity(Time now) const;

 private:
  /// One turn of a task, with its retries.
  struct Run {
    std::size_t task = 0;
    Bytes data;
    bool is_triggered = false;
    int failures = 0;
  };
  struct Through {
    link::Request request;
  };
  struct Probe {};
  /// Its reply goes into no register or counter. It is for whoever works out the device's state from the frames.
  struct StateRead {
    std::size_t module = 0;
    link::Request request;
  };
  using Job = std::variant<Run, Through, Probe, StateRead>;

  /// A request that has no outcome yet.
  struct Sent {
    Job job;
    link::Frame request;
    Time sent_by;
    bool is_repeatable = true;
    std::optional<link::HeardFrame> heard;  ///< The frame that followed it.
    bool is_reply_begun = false;
    std::optional<int> preambles{};
  };

  [[nodiscard]] Run run_of(std::size_t task, bool is_triggered) const;
  [[nodiscard]] bool is_owed(const Task& task) const;
  [[nodiscard]] std::optional<Job> take_job();
  [[nodiscard]] std::optional<link::Request> request_for(const Run& run);
  void refuse_through(const std::string& cause);
  link::Request launch(Job job, link::Request request, Time now, const Module* module = nullptr);
  [[nodiscard]] Module* sought_module() const;

  void take_reply(Run run, const Sent& sent, const link::Frame& reply, Time now);
  void finish_run(Run run, const Sent& sent, const link::Outcome& outcome, Time now);
  void plan_state_reads(std::size_t module, const Sent& poll, const link::Frame& reply);
  void give_up_run(Task& task, const Sent& sent, const link::Outcome& outcome, ErrorStatus status);
  void finish_probe(const Sent& sent, const link::Outcome& outcome, Time now);
  void adopt(const link::Frame& identity_reply, Time now);
  void scan_next();
  void end_scan_round();
  void tell_scan_is_done() const;

  const GatewayConfig& config_;
  Database& database_;
  Roster& roster_;

  std::optional<Sent> sent_;
  std::optional<Run> unfinished_;  ///< It is to be retried, or its module has just been identified.
  std::deque<Job> triggered_;
  std::deque<StateRead> state_reads_;
  std::size_t next_in_round_ = 0;
  Time next_send_;
  Time next_recall_;

  std::optional<unsigned> scan_address_;
  int scan_failures_ = 0;
  bool has_scanned_all_ = false;  ///< From then on, empty addresses are tried only now and then.
  Time next_rescan_;
};

}  // namespace hartwave::stack::gateway
