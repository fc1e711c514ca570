#pragma once

#include "sequence/fit.hpp"

namespace hartwave::dsp {

/// How much a reading relies on its sender. Costs are in bits' worth of correlation: about 10 nats at 7 dB.
struct Trust {
  float fade;                 ///< The forgetting factor: what is left of the estimate of the phase after one bit.
  float change_share = 1;     ///< And what of that, if the tone changes. At 0 this is plain two-tone detection.
  float space_share = 1;      ///< The same between two spaces.
  float slip_cost;            ///< For starting a character a sixteenth of a bit early or late.
  float gap_cost;             ///< For idling between two characters.
  float restored_energy = 0;  ///< Of each bit's evidence: what was not heard, but put there by an earlier reading.
  std::span<const float> least_noises{};  ///< At each sample, the variance of a correlation is taken to be no less.

  [[nodiscard]] float share_between(bool was_mark, bool is_mark) const {
    return was_mark != is_mark ? change_share : is_mark ? 1 : space_share;
  }
};

/// For a first search, which knows nothing of the sender. A faint one can be read only by its phase.
constexpr Trust kBlindTrust{.fade = 0.75F, .slip_cost = 0.08F, .gap_cost = 0.5F};
constexpr Trust kNoTrust{.fade = 0.4F, .change_share = 0, .space_share = 0, .slip_cost = 0.08F, .gap_cost = 0.5F};

[[nodiscard]] Trust trust_in(const Fit& fit);

}  // namespace hartwave::dsp
