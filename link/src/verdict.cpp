#include "verdict.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

// A frame is a product code: parity checks each row, and the check byte each column. A branch-and-bound search takes
// the first check that fails and tries every rival that would fix it, cheapest first, until the cost is too high.

namespace hartwave::link {
namespace {

constexpr unsigned kDataBits = 0x1FE;
constexpr unsigned kParityCheckedBits = 0x3FE;
constexpr unsigned kStopBit = 0x400;

/// Frames up to this far beyond the margin still add a significant probability.
constexpr float kHorizonNats = kMarginNats + 2;
/// A frame that takes more tries than this has too many doubtful bits to be trusted anyway.
constexpr int kMaxTries = 100'000;

bool is_odd(unsigned bits) { return std::popcount(bits) % 2 == 1; }

class ValidFrameSearch {
 public:
  ValidFrameSearch(std::span<const dsp::Character> characters, std::vector<dsp::Rival> rivals, float budget_nats)
      : characters_(characters), rivals_(std::move(rivals)), best_nats_(budget_nats), flips_(characters.size() + 1) {
    std::stable_sort(rivals_.begin(), rivals_.end(),
                     [](const dsp::Rival& a, const dsp::Rival& b) { return a.cost_nats < b.cost_nats; });
    for (const dsp::Character& character : characters) columns_ ^= character.bits & kDataBits;
  }

  Verdict run() {
    explore(0, 0);
    const auto winner = std::min_element(valid_.begin(), valid_.end(),
                                         [](const auto& a, const auto& b) { return a.second < b.second; });
    if (winner == valid_.end() || winner->second > best_nats_) return {};
    float others = 0;
    for (const auto& [flips, cost_nats] : valid_) {
      if (&flips != &winner->first) others += std::exp(winner->second - cost_nats);
    }
    if (tries_ > kMaxTries || others > std::exp(-kMarginNats)) return {.kind = Verdict::Kind::kAmbiguous};
    return {Verdict::Kind::kClear, {winner->first.begin(), winner->first.end() - 1}};
  }

 private:
  /// A failed check: some bits of one character, or of all.
  struct Check {
    std::optional<std::size_t> character;
    unsigned bits = 0;

    [[nodiscard]] bool is_fixed_by(const dsp::Rival& rival) const {
      if (!character) return is_odd((rival.flips ^ rival.next_flips) & bits);
      if (rival.character + 1 == *character) return is_odd(rival.next_flips & bits);
      return rival.character == *character && is_odd(rival.flips & bits);
    }
  };

  [[nodiscard]] std::optional<Check> first_failure() const {
    for (std::size_t i = 0; i < characters_.size(); ++i) {
      const unsigned bits = characters_[i].bits ^ flips_[i];
      if ((bits & kStopBit) == 0) return Check{i, kStopBit};
      if (!is_odd(bits & kParityCheckedBits)) return Check{i, kParityCheckedBits};
    }
    if (columns_ != 0) return Check{std::nullopt, 1U << std::countr_zero(columns_)};
    return std::nullopt;
  }

  // Rivals before `first_rival` are left out.
  void explore(float cost_nats, std::size_t first_rival) {
    const std::optional<Check> failure = first_failure();
    if (!failure) {
      float& known = valid_.try_emplace(flips_, cost_nats).first->second;
      known = std::min(known, cost_nats);
      best_nats_ = std::min(best_nats_, cost_nats);
    }
    for (std::size_t i = failure ? first_rival : 0; i < rivals_.size() && ++tries_ <= kMaxTries; ++i) {
      const dsp::Rival& rival = rivals_[i];
      // Going from one valid frame to another needs at least two rivals, and this rival must be the cheapest of them.
      if (cost_nats + (failure ? 1.0F : 2.0F) * rival.cost_nats > best_nats_ + kHorizonNats) break;
      if (failure && !failure->is_fixed_by(rival)) continue;
      if ((flips_[rival.character] & rival.flips) != 0 || (flips_[rival.character + 1] & rival.next_flips) != 0)
        continue;
      toggle(rival);
      explore(cost_nats + rival.cost_nats, failure ? first_rival : i + 1);
      toggle(rival);
    }
  }

  void toggle(const dsp::Rival& rival) {
    flips_[rival.character] ^= rival.flips;
    flips_[rival.character + 1] ^= rival.next_flips;
    columns_ ^= (rival.flips ^ rival.next_flips) & kDataBits;
  }

  std::span<const dsp::Character> characters_;
  std::vector<dsp::Rival> rivals_;
  float best_nats_;
  Flips flips_;
  unsigned columns_ = 0;  ///< The bit columns in which the check byte fails.
  std::map<Flips, float> valid_;
  int tries_ = 0;
};

}  // namespace

Verdict weigh_frame(std::span<const dsp::Character> characters, std::vector<dsp::Rival> rivals, float budget_nats) {
  return ValidFrameSearch(characters, std::move(rivals), budget_nats).run();
}

}  // namespace hartwave::link
