#include "io/sound_card.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

namespace hartwave {
namespace {

namespace fs = std::filesystem;

/// What follows `mark` in the first line that begins with `start`. Empty if there is none.
std::string entry_in(const fs::path& path, std::string_view start, std::string_view mark) {
  std::ifstream file{path};
  for (std::string line; std::getline(file, line);) {
    const std::size_t found = line.find(mark);
    if (line.starts_with(start) && found != std::string::npos) return line.substr(found + mark.size());
  }
  return "";
}

/// `stream` is a folder such as card1/pcm0c, with a folder for each of the programs that it can serve at once.
bool is_busy(const fs::path& stream) {
  const auto is_open = [&](int number) {
    return !entry_in(stream / fmt::format("sub{}", number) / "status", "state", ": ").empty();
  };
  int open = 0;
  while (is_open(open)) ++open;
  std::error_code error;
  return open > 0 && !fs::exists(stream / fmt::format("sub{}", open), error);
}

void add_stream(std::vector<SoundCard>& cards, const fs::path& root, const fs::path& stream) {
  int card_index = 0;
  int device_index = 0;
  char side = 0;
  const std::string folders = (stream.parent_path().filename() / stream.filename()).generic_string();
  if (std::sscanf(folders.c_str(), "card%3d/pcm%3d%c", &card_index, &device_index, &side) != 3) return;

  const std::string place = fmt::format(" (hw:{},{})", card_index, device_index);
  auto card = std::ranges::find_if(cards, [&](const SoundCard& each) { return each.name.ends_with(place); });
  const bool is_taken = is_busy(stream);
  if (card == cards.end()) {
    if (!is_taken) return;
    const std::string model = entry_in(root / "proc/asound/cards", fmt::format("{:2} [", card_index), " - ");
    const std::string name = model + ": " + entry_in(stream / "info", "name", ": ") + place;
    card = cards.insert(card, {.number = -1, .name = name, .system = "ALSA"});
  }
  (side == 'c' ? card->is_input_busy : card->is_output_busy) = is_taken;
  std::error_code error;
  card->socket = fs::canonical(root / fmt::format("sys/class/sound/card{}/device", card_index), error).string();
}

}  // namespace

void add_alsa_facts(std::vector<SoundCard>& cards, const fs::path& root) {
  std::error_code error;
  // A card may vanish while its folders are read, which ends the walk.
  for (fs::recursive_directory_iterator entry{root / "proc/asound", error}, end; !error && entry != end;
       entry.increment(error)) {
    if (entry.depth() == 1) add_stream(cards, root, entry->path());
  }
}

}  // namespace hartwave
