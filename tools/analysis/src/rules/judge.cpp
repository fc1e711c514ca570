#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/readings.hpp"
#include "analysis/words.hpp"
#include "rules/observations.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kMaxTalkers = 1024;

std::string number_text(double number, const Rule& rule) {
  const double tenths = std::round(10 * number) / 10 + 0.0;  // Adding 0 turns -0 into 0.
  return rule.unit == "%" && tenths > 0 ? fmt::format("+{:g}", tenths) : fmt::format("{:.10g}", tenths);
}

std::string range_text(double least, double most, const Rule& rule) {
  const std::string from = number_text(least, rule);
  const std::string to = number_text(most, rule);
  return fmt::format("{}{}{}", from == to ? from : from + " to " + to, rule.unit.starts_with("°") ? "" : " ",
                     rule.unit);
}

/// All that has been seen of one rule and one talker.
struct Tally {
  void add(const Observation& observation, const FrameEvent& event) {
    const Rule& rule = rule_of(observation.rule);
    if (observation.number) {
      least = std::min(least, *observation.number);
      most = std::max(most, *observation.number);
    }
    if (result.broken == 0 && !observation.words.empty()) result.measured = observation.words;
    if (!observation.is_kept || !rule.is_judged()) return;
    ++result.seen;
    if (*observation.is_kept || result.broken++ > 0) return;
    result.first_broken = {event.origin, event.heard.bytes};
    if (observation.number) result.measured = range_text(*observation.number, *observation.number, rule);
  }

  RuleResult result;
  double least = INFINITY;
  double most = -INFINITY;
};

struct Record {
  [[nodiscard]] TalkerResults results() const {
    TalkerResults all = talker;
    for (const Rule& rule : all_rules()) {
      if (rule.of != Rule::Of::kAny && (rule.of == Rule::Of::kMaster) != talker.master.has_value()) continue;
      const Tally& tally = tallies.at(static_cast<std::size_t>(rule.id));
      RuleResult& result = all.rules.emplace_back(tally.result);
      result.rule = &rule;
      if (result.broken == 0 && tally.least <= tally.most) result.measured = range_text(tally.least, tally.most, rule);
    }
    return all;
  }

  void add(const Observation& observation, const FrameEvent& event) {
    tallies.at(static_cast<std::size_t>(observation.rule)).add(observation, event);
  }

  TalkerResults talker;
  std::vector<Tally> tallies{all_rules().size()};
};

}  // namespace

std::string_view name_of(RuleVerdict verdict) {
  return verdict == RuleVerdict::kKept ? "kept" : verdict == RuleVerdict::kBroken ? "broken" : "not-seen";
}

std::int64_t RuleResults::count(RuleVerdict verdict) const {
  std::int64_t sum = 0;
  for (const TalkerResults& talker : talkers) sum += std::ranges::count(talker.rules, verdict, &RuleResult::verdict);
  return sum;
}

struct RuleJudge::State {
  using Key = std::pair<int, std::variant<link::Master, link::Address>>;

  Record& record_of(int channel, link::Master master) {
    Record& record = records[{channel, master}];
    if (!record.talker.master) record.talker = {channel, fmt::format("{} master", name_of(master)), master};
    return record;
  }

  /// Null if there are too many.
  Record* record_of(int channel, const stack::Device& device) {
    const Key key{channel, device.address};
    if (records.size() >= kMaxTalkers && !records.contains(key)) return nullptr;
    TalkerResults& talker = records[key].talker;
    talker.channel = channel;
    talker.device = subject_of({.device = device});
    talker.name = talker.device->label;
    return &records[key];
  }

  std::map<Key, Record> records;
  std::map<int, TurnWatch> turns;  ///< By channel.
  std::int64_t frames_not_judged = 0;
};

RuleJudge::RuleJudge() : state_(std::make_unique<State>()) {}
RuleJudge::~RuleJudge() = default;

void RuleJudge::add(const FrameEvent& event, bool is_own) {
  if (event.heard.has(link::Problem::kCrosstalk)) return;
  const int channel = event.origin ? event.origin->channel : 1;
  const std::optional<link::Frame>& frame = event.message.frame;
  Observations seen;
  if (frame) observe_signal(event, seen);
  if (frame && event.heard.is_usable()) {
    observe_content(event, seen);
    state_->turns[channel].observe(event, seen);
  } else {
    state_->turns[channel].lose_track();
  }
  if (is_own) return;

  Record* record = nullptr;
  if (frame && !seen.list.empty()) {
    record = frame->kind == link::FrameKind::kRequest
                 ? &state_->record_of(channel, frame->master)
                 : state_->record_of(channel, seen.sender.value_or(event.message.device));
  }
  if (record == nullptr) {
    ++state_->frames_not_judged;
    return;
  }
  ++record->talker.frames;
  for (const Observation& observation : seen.list) record->add(observation, event);
}

void RuleJudge::add_test(const stack::Device& device, const Observation& observation, const FrameEvent& evidence) {
  if (Record* const record = state_->record_of(1, device)) record->add(observation, evidence);
}

RuleResults RuleJudge::results() const {
  RuleResults results{.frames_not_judged = state_->frames_not_judged};
  for (const auto& [key, record] : state_->records) results.talkers.push_back(record.results());
  for (const auto& [channel, turns] : state_->turns) results.unanswered_requests += turns.unanswered_requests();
  return results;
}

}  // namespace hartwave
