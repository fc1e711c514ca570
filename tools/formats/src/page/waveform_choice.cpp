#include "formats/waveform_choice.hpp"

#include <fmt/format.h>

#include <utility>

#include "analysis/words.hpp"

namespace hartwave {
namespace {

/// More kinds than this would not fit a report anyway.
constexpr std::size_t kMaxKinds = 4096;

/// In this order, any first part of 0, 1, 2 and so on is spread evenly among them all.
std::uint32_t with_bits_reversed(std::uint32_t count) {
  std::uint32_t reversed = 0;
  for (int bit = 0; bit < 32; ++bit, count >>= 1U) reversed = reversed << 1U | (count & 1U);
  return reversed;
}

}  // namespace

WaveformChoice::Tier WaveformChoice::tier_of(const FrameEvent& event) {
  const stack::Message& message = event.message;
  if (!event.heard.is_usable() || !message.problems.empty() || !message.frame) return kDoubtful;
  const stack::Status status = message.status.value_or(stack::Status{});
  const std::string kind =
      fmt::format("{} {} {} {} {} {}", event.origin.value_or(Origin{}).channel, address_text(message.frame->address),
                  name_of(message.frame->kind), message.command, status.response_code, status.device_status);
  return kinds_seen_.size() < kMaxKinds && kinds_seen_.insert(kind).second ? kFirstOfItsKind : kOther;
}

WaveformChoice::Rank WaveformChoice::rank(const FrameEvent& event) {
  const Tier tier = tier_of(event);
  // A reply goes with its request, or else every other frame might mean requests alone.
  if (tier != kOther || !event.message.request) ++counts_.at(tier);
  return {tier, with_bits_reversed(counts_.at(tier)), ++frames_};
}

void WaveformChoice::keep(const Rank& rank, std::string record) {
  if (!wants(rank)) return;
  bytes_ += record.size();
  records_.emplace(rank, std::move(record));
  shrink_to(most_bytes_);
}

void WaveformChoice::shrink_to(std::size_t most_bytes) {
  while (bytes_ > most_bytes) {
    const auto last = records_.extract(std::prev(records_.end()));
    bytes_ -= last.mapped().size();
    first_dropped_ = last.key();
  }
}

}  // namespace hartwave
