#pragma once

#include <filesystem>
#include <vector>

#include "io/sound_card.hpp"

namespace hartwave {

/// Adds what Linux knows and PortAudio does not: where each card is plugged in, and the cards that PortAudio leaves out
/// because another program has them. Elsewhere it changes nothing.
void add_alsa_facts(std::vector<SoundCard>& cards, const std::filesystem::path& root = "/");

}  // namespace hartwave
