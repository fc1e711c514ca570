#include "gateway/scheduler.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "gateway/through_mode.hpp"
#include "hartwave/stack/host.hpp"

namespace hartwave::stack::gateway {
namespace {

/// A device that is not known yet may need the most preambles.
link::Request identity_request(link::Address address) { return {make_request(address, 0), link::kMostPreambles}; }

/// A bursting device that is not a module would otherwise keep the gateway asking for those that are absent.
constexpr Duration kRecallInterval = std::chrono::seconds{10};

/// Each try of an empty address takes a time-out, so the devices that are there must have most of the time.
constexpr Duration kRescanPause = std::chrono::seconds{2};

bool is_unanswered(const Task& task) { return task.mode == CommandMode::kInitial && !task.is_answered; }

bool awaits_turn(const Task& task) { return task.is_recalled || (is_unanswered(task) && !task.has_had_turn); }

bool may_have_run(const link::Outcome& outcome) {
  return outcome.reply ? payload_of(*outcome.reply).is_inconclusive() && !is_worth_retrying(outcome)
                       : outcome.tries > 0;
}

}  // namespace

Scheduler::Scheduler(const GatewayConfig& config, Database& database, Roster& roster)
    : config_(config), database_(database), roster_(roster) {
  if (config.modules.empty() || sought_module() != nullptr) scan_address_ = 0;
}

void Scheduler::trigger() {
  const std::uint8_t index = database_.out[output::kTriggerIndex];
  if (index == kThroughIndex) {
    try {
      triggered_.emplace_back(Through{through_request(database_)});
    } catch (const std::invalid_argument& error) {
      refuse_through(error.what());
    }
  } else if (const std::optional<std::size_t> task = roster_.user_task_index(index)) {
    // The last result must not be mistaken for this one's.
    const Task& command = roster_.tasks[*task];
    if (command.mode != CommandMode::kPolling) database_.set_status(command.place, ErrorStatus::kNotExecuted);
    triggered_.emplace_back(run_of(*task, true));
  } else {
    database_.count_error(ErrorStatus::kNotExecuted, index);
    roster_.notify("user command " + std::to_string(index) + " was triggered, but is not configured");
  }
}

void Scheduler::refuse_through(const std::string& cause) {
  show_through_reply(database_, {}, {});
  roster_.notify("through mode: not sent, since " + cause);
}

Scheduler::Run Scheduler::run_of(std::size_t task, bool is_triggered) const {
  const ByteView data = ByteView{database_.out}.subspan(roster_.tasks[task].out_address, roster_.tasks[task].out_bytes);
  return {task, Bytes(data.begin(), data.end()), is_triggered};
}

bool Scheduler::is_owed(const Task& task) const {
  return database_.is_polling() && !roster_.modules[task.module].is_sought &&
         (task.mode == CommandMode::kPolling || is_unanswered(task));
}

// With polling off no round tries a module again, so a burst is the only sign that one has come up.
void Scheduler::recall_modules(const link::Frame& burst, Time now) {
  if (database_.is_polling() || now < next_recall_) return;
  const auto is_sender = [&](const Module& module) { return module.has_address(burst.address); };
  const bool is_known = std::ranges::any_of(roster_.modules, is_sender);
  for (Task& task : roster_.tasks) {
    const Module& module = roster_.modules[task.module];
    const bool is_missing = !module.identity || module.is_silent;
    const bool may_be_sender = !is_known && !module.config.address.is_long && is_missing;
    const bool identifies = task.number == 0 || (module.needs_identifying() && task.is_fed_by(burst));
    if ((may_be_sender && identifies) || (is_sender(module) && is_unanswered(task))) {
      task.is_recalled = true;
      next_recall_ = now + kRecallInterval;
    }
  }
}

std::optional<Scheduler::Job> Scheduler::take_job() {
  if (unfinished_) return std::exchange(unfinished_, std::nullopt);
  if (!triggered_.empty()) {
    Job job = std::move(triggered_.front());
    triggered_.pop_front();
    return job;
  }
  if (!database_.is_polling()) state_reads_.clear();
  if (!state_reads_.empty()) {
    Job job = std::move(state_reads_.front());
    state_reads_.pop_front();
    return job;
  }
  const std::vector<Task>& tasks = roster_.tasks;
  if (const auto initial = std::ranges::find_if(tasks, awaits_turn); initial != tasks.end()) {
    return run_of(static_cast<std::size_t>(initial - tasks.begin()), false);
  }
  for (std::size_t passed = 0; passed < tasks.size(); ++passed) {
    const std::size_t task = (next_in_round_ + passed) % tasks.size();
    if (!is_owed(tasks[task])) continue;
    next_in_round_ = task + 1;
    return run_of(task, false);
  }
  return std::nullopt;
}

std::optional<link::Request> Scheduler::request_for(const Run& run) {
  Task& task = roster_.tasks[run.task];
  const Module& module = roster_.modules[task.module];
  task.has_had_turn = true;
  task.is_recalled = false;
  if (module.is_sought) {
    if (run.is_triggered) database_.count_error(ErrorStatus::kNotExecuted, task.user_index);
    return std::nullopt;
  }
  if (module.needs_identifying()) return identity_request(module.config.address);

  link::Request request{make_request(module.config.address, task.number, run.data), module.config.preambles};
  if (module.config.auto_configure && task.number == 0) request.preambles = link::kMostPreambles;
  // Some devices answer command 0 only in a short frame.
  if (module.config.auto_configure && module.identity && task.number != 0) {
    request.frame.address = module.identity->address();
    request.preambles = std::clamp(module.identity->request_preambles, link::kUsualPreambles, link::kMostPreambles);
  }
  if (roster_.may_send(request.frame)) return request;

  task.is_answered = true;
  database_.set_status(task.place, ErrorStatus::kNotExecuted);
  const bool is_news = !std::exchange(task.is_refusal_reported, true);
  if (is_news || run.is_triggered) database_.count_error(ErrorStatus::kNotExecuted, task.user_index);
  if (is_news)
    roster_.notify(task.label() + ": not sent, since it is not known to be a read and writes are not allowed");
  return std::nullopt;
}

std::optional<link::Request> Scheduler::next_request(Time now) {
  if (sent_) return std::nullopt;
  if (std::optional<Job> job = now >= next_send_ ? take_job() : std::nullopt) {
    if (const Run* run = std::get_if<Run>(&*job)) {
      if (const std::optional<link::Request> request = request_for(*run)) {
        const Task& task = roster_.tasks[run->task];
        database_.count(input::kRequestCount, task.user_index);
        return launch(*job, *request, now, &roster_.modules[task.module]);
      }
    } else if (const StateRead* read = std::get_if<StateRead>(&*job)) {
      return launch(*job, read->request, now, &roster_.modules[read->module]);
    } else if (const link::Request& request = std::get<Through>(*job).request; roster_.may_send(request.frame)) {
      ++database_.in[input::kThroughSendCount];
      return launch(*job, request, now);
    } else {
      refuse_through("the command is not known to be a read and writes are not allowed");
    }
  }
  // The scan uses the pauses between commands, so that the devices found so far are served meanwhile.
  if (scan_address_ && (!has_scanned_all_ || (database_.is_polling() && now >= next_rescan_)))
    return launch(Probe{}, identity_request(link::Address::polling(*scan_address_)), now, sought_module());
  return std::nullopt;
}

Module* Scheduler::sought_module() const {
  if (config_.modules.empty()) return nullptr;
  const auto found = std::ranges::find(roster_.modules, true, &Module::is_sought);
  return found == roster_.modules.end() ? nullptr : &*found;
}

link::Request Scheduler::launch(Job job, link::Request request, Time now, const Module* module) {
  request.frame.master = module != nullptr ? module->config.master.value_or(config_.master) : config_.master;
  request.role = request.frame.master;
  request.frame.burst_mode = false;
  // Retrying here and not in the link lets the first failure show.
  request.retries = 0;
  request.is_repeatable = may_repeat(roster_.profile_at(request.frame.address), request.frame);
  const link::Transmission sending{link::to_bytes(request.frame), request.preambles.value_or(link::kMostPreambles),
                                   now};
  sent_ = Sent{std::move(job), request.frame, sending.end(), request.is_repeatable};
  sent_->preambles = request.preambles;
  return request;
}

void Scheduler::begin_reply() {
  if (sent_) sent_->is_reply_begun = true;
}

void Scheduler::heard(const link::HeardFrame& frame) {
  if (sent_ && frame.bytes != link::to_bytes(sent_->request)) sent_->heard = frame;
}

void Scheduler::finish(const link::Outcome& outcome, Time now) {
  if (!sent_) return;
  Sent sent = std::move(*sent_);
  sent_.reset();
  // After silence, a frame counts only if it is what ended the wait. Any other came before the request.
  const bool is_silence = outcome.failure == link::Failure::kNoReply || outcome.tries == 0;
  if (is_silence && sent.heard && sent.heard->span.end != outcome.time) sent.heard.reset();
  if (std::holds_alternative<Probe>(sent.job)) return finish_probe(sent, outcome, now);
  next_send_ = now + config_.interval;
  if (const Run* run = std::get_if<Run>(&sent.job)) return finish_run(*run, sent, outcome, now);
  const StateRead* const read = std::get_if<StateRead>(&sent.job);
  if (read == nullptr) return show_through_reply(database_, outcome, sent.heard);
  if (outcome.reply)
    roster_.modules[read->module].state_reads.hear(payload_of(*outcome.reply),
                                                   roster_.profile_at(sent.request.address));
}

void Scheduler::plan_state_reads(std::size_t module, const Sent& poll, const link::Frame& reply) {
  const std::vector<std::uint16_t> reads = roster_.modules[module].state_reads.after(
      payload_of(reply).status.value_or(Status{}).device_status, roster_.profile_at(poll.request.address));
  for (const std::uint16_t number : roster_.to_add(module, reads))
    state_reads_.push_back({module, {make_request(poll.request.address, number), poll.preambles}});
}

void Scheduler::take_reply(Run run, const Sent& sent, const link::Frame& reply, Time now) {
  Task& task = roster_.tasks[run.task];
  Module& module = roster_.modules[task.module];
  const bool was_identifying = module.needs_identifying();
  module.is_silent = false;
  if (sent.request.command == 0) roster_.identify(task.module, reply, now);
  if (was_identifying && task.number != 0) {
    unfinished_ = std::move(run);
  } else {
    roster_.succeed(task, reply, now);
    if (task.number == 3 && !task.user_index) plan_state_reads(task.module, sent, reply);
  }
}

void Scheduler::finish_run(Run run, const Sent& sent, const link::Outcome& outcome, Time now) {
  Task& task = roster_.tasks[run.task];
  Module& module = roster_.modules[task.module];
  const bool was_identifying = module.needs_identifying();
  const Profile* profile = roster_.profile_at(sent.request.address);
  const bool is_absent = outcome.reply && is_from_stand_in(*outcome.reply);
  const ErrorStatus status = is_absent ? ErrorStatus::kTimeOut : judge(sent.request, outcome, sent.heard, profile);
  if (outcome.reply) database_.count(input::kResponseCount, task.user_index);

  if (status == ErrorStatus::kNone && outcome.reply) {
    take_reply(std::move(run), sent, *outcome.reply, now);
    return;
  }

  const Bytes received = outcome.reply ? link::to_bytes(*outcome.reply) : sent.heard ? sent.heard->bytes : Bytes{};
  database_.count_error(status, task.user_index);
  database_.add_error_record(link::to_bytes(sent.request), received, now);

  // A device known to be silent gets one try a round, so that it does not slow the others' readings.
  const int retries = module.is_silent && !run.is_triggered ? 0 : config_.retries;
  const bool is_in_doubt = may_have_run(outcome) && !sent.is_repeatable;
  if (is_in_doubt) roster_.notify(task.label() + ": the outcome is unknown, and it is not safe to repeat");
  const bool is_retryable = !is_in_doubt && is_worth_retrying(outcome);
  if (is_retryable && run.failures++ < retries) {
    // Whoever triggered a command waits for one verdict; whoever watches a reading must know at once.
    if (!run.is_triggered) roster_.fail(task, status);
    unfinished_ = std::move(run);
    return;
  }
  give_up_run(task, sent, outcome, status);
  if (!is_retryable && !was_identifying) task.is_answered = true;
}

void Scheduler::give_up_run(Task& task, const Sent& sent, const link::Outcome& outcome, ErrorStatus status) {
  Module& module = roster_.modules[task.module];
  const bool was_identifying = module.needs_identifying();
  const bool is_long_command_0 = sent.request.command == 0 && sent.request.address.is_long;
  if (is_long_command_0 && status == ErrorStatus::kMasterBit && outcome.reply) {
    // Whatever answers at this address is another device, so none of its readings is this module's.
    module.must_identify = true;
    roster_.lose(task.module, status);
  } else if (status == ErrorStatus::kTimeOut && (!is_long_command_0 || was_identifying)) {
    roster_.lose(task.module, status);
  }
  if (Task* command_0 = was_identifying ? roster_.default_task(task.module, 0) : nullptr) {
    roster_.fail(*command_0, status);
    roster_.give_up(*command_0);
  }
  roster_.fail(task, status);
  roster_.give_up(
      task, status == ErrorStatus::kResponseCode || status == ErrorStatus::kTooShort ? outcome.reply : std::nullopt);
}

void Scheduler::finish_probe(const Sent& sent, const link::Outcome& outcome, Time now) {
  next_rescan_ = now + kRescanPause;
  // An address that could not be asked is not empty.
  if (outcome.tries == 0 && !outcome.reply) {
    if (scan_failures_++ == 0) roster_.notify("cannot scan: " + std::string{link::text_of(outcome.failure)});
    return;
  }
  const ErrorStatus status = judge(sent.request, outcome, sent.heard);
  if (status == ErrorStatus::kNone && outcome.reply) {
    adopt(*outcome.reply, now);
  } else if (status != ErrorStatus::kTimeOut && scan_failures_++ < config_.retries) {
    return;
  }
  scan_failures_ = 0;
  scan_next();
}

void Scheduler::adopt(const link::Frame& identity_reply, Time now) {
  const link::Address address = identity_reply.address;
  Module* const module = sought_module();
  if (module == nullptr) return roster_.add_scanned(identity_reply, now);
  const link::Address unique = parse_identity(payload_of(identity_reply).data).value().address();
  if (std::ranges::any_of(roster_.modules,
                          [&](const Module& other) { return other.has_address(address) || other.has_address(unique); }))
    return;
  module->config.address = address;
  module->is_sought = module->is_silent = false;
  const auto index = static_cast<std::size_t>(module - roster_.modules.data());
  for (Task& task : roster_.tasks) task.has_had_turn &= task.module != index;
  roster_.identify(index, identity_reply, now);
}

void Scheduler::scan_next() {
  if (!config_.modules.empty() && sought_module() == nullptr) {
    scan_address_.reset();
    return tell_scan_is_done();
  }
  const auto is_taken = [&](unsigned address) {
    return config_.modules.empty() && address < roster_.modules.size() && !roster_.modules[address].is_sought;
  };
  unsigned address = scan_address_.value_or(0);
  scan_address_.reset();
  for (unsigned count = 0; count <= config_.last_scanned_address && !scan_address_; ++count) {
    address = address < config_.last_scanned_address ? address + 1 : 0;
    if (address == 0) end_scan_round();
    if (!is_taken(address)) scan_address_ = address;
  }
}

void Scheduler::end_scan_round() {
  if (roster_.modules.empty()) return roster_.notify("the scan found no device, and starts again");
  if (config_.modules.empty()) {
    if (!std::exchange(has_scanned_all_, true)) tell_scan_is_done();
    return;
  }
  for (std::size_t index = 0; index < roster_.modules.size(); ++index) {
    if (roster_.modules[index].is_sought) roster_.lose(index, ErrorStatus::kTimeOut);
  }
}

void Scheduler::tell_scan_is_done() const {
  const auto found = std::ranges::count(roster_.modules, false, &Module::is_sought);
  roster_.notify("the scan is done, with " + std::to_string(found) + (found == 1 ? " module" : " modules"));
}

Scheduler::Activity Scheduler::activity(Time now) const {
  if (sent_ && sent_->is_reply_begun && config_.shows_state_4) return Activity::kReading;
  if (sent_) return now < sent_->sent_by ? Activity::kSending : Activity::kWaitingForReply;
  const bool has_task =
      std::ranges::any_of(roster_.tasks, [&](const Task& task) { return is_owed(task) || awaits_turn(task); });
  const bool is_scanning = scan_address_ && !has_scanned_all_;
  return has_task || unfinished_ || !triggered_.empty() || is_scanning ? Activity::kWaitingToSend : Activity::kIdle;
}

}  // namespace hartwave::stack::gateway
