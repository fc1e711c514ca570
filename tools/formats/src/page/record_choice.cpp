#include "formats/record_choice.hpp"

#include <fmt/format.h>

#include <utility>

#include "analysis/episode_codes.hpp"
#include "analysis/words.hpp"

namespace hartwave {
namespace {

/// More kinds than this would not fit a report anyway.
constexpr std::size_t kMaxKinds = 4096;

/// Sorting by the reversed bits spreads any prefix evenly over the whole sequence.
std::uint32_t with_bits_reversed(std::uint32_t count) {
  std::uint32_t reversed = 0;
  for (int bit = 0; bit < 32; ++bit, count >>= 1U) reversed = reversed << 1U | (count & 1U);
  return reversed;
}

}  // namespace

Rank::Tier Ranker::tier_of(const FrameEvent& event) {
  const stack::Message& message = event.message;
  if (!event.heard.is_usable() || !message.problems.empty() || !message.frame) return Rank::kDoubtful;
  const stack::Status status = message.status.value_or(stack::Status{});
  const std::string kind =
      fmt::format("{} {} {} {} {} {}", event.origin.value_or(Origin{}).channel, address_text(message.frame->address),
                  name_of(message.frame->kind), message.command, status.response_code, status.device_status);
  return kinds_seen_.size() < kMaxKinds && kinds_seen_.insert(kind).second ? Rank::kFirstOfItsKind : Rank::kOther;
}

Rank Ranker::rank(const Event& event, bool is_notable) {
  const auto* const frame = std::get_if<FrameEvent>(&event);
  // The ending has each device's last state in any case.
  if (std::holds_alternative<DeviceState>(event))
    return {Rank::kDoubtful, with_bits_reversed(++counts_.at(Rank::kDoubtful)), ++events_};
  if (frame == nullptr) {
    const auto* const episode = std::get_if<Episode>(&event);
    const bool is_grave =
        episode != nullptr && (episode->code == episode::kAlarm || episode->state == Episode::State::kOpen);
    const auto id = static_cast<std::uint32_t>(episode != nullptr ? episode->id : events_);
    return {is_grave ? Rank::kAlarm : Rank::kEpisode, with_bits_reversed(id), ++events_};
  }
  const Rank::Tier tier = std::min(tier_of(*frame), is_notable ? Rank::kFirstOfItsKind : Rank::kOther);
  // A reply gets its request's rank. Otherwise, keeping every second frame might keep only requests.
  if (tier != Rank::kOther || !frame->message.request) ++counts_.at(tier);
  return {tier, with_bits_reversed(counts_.at(tier)), ++events_};
}

void RecordChoice::keep(const Rank& rank, std::string record) {
  if (!wants(rank)) return;
  const std::size_t size = record.size();
  if (records_.emplace(rank, std::move(record)).second) bytes_ += size;
  shrink_to(most_bytes_);
}

void RecordChoice::shrink_to(std::size_t most_bytes) {
  while (bytes_ > most_bytes) {
    const auto last = records_.extract(std::prev(records_.end()));
    bytes_ -= last.mapped().size();
    first_dropped_ = last.key();
  }
}

std::map<std::int64_t, std::string_view> RecordChoice::records() const {
  std::map<std::int64_t, std::string_view> by_place;
  for (const auto& [rank, record] : records_) by_place.emplace(rank.place, record);
  return by_place;
}

}  // namespace hartwave
