#include "analysis/words.hpp"
#include "flags/declarations.hpp"
#include "recordings/limits.hpp"

namespace hartwave {
namespace {

void declare_list(Flags& flags, const std::string& name, const std::string& value_name, const std::string& help,
                  const Flags::Take& take) {
  flags.repeated(name, value_name, help, [take](const std::string& list) {
    for (std::size_t start = 0, comma = 0; comma != std::string::npos; start = comma + 1) {
      comma = list.find(',', start);
      take(list.substr(start, comma - start));
    }
  });
}

template <typename Choice>
void declare_choices(Flags& flags, const std::string& name, const std::string& help, std::vector<Choice>& chosen,
                     const std::vector<Choice>& choices) {
  std::string words;
  for (const Choice choice : choices) words += fmt::format("{}{}", words.empty() ? "" : "|", name_of(choice));
  declare_list(flags, name, words, help, [&chosen, choices, words](const std::string& word) {
    const auto named = std::ranges::find_if(choices, [&](Choice choice) { return name_of(choice) == word; });
    if (named == choices.end()) throw Failure(fmt::format("expected {}, not \"{}\"", words, word));
    chosen.push_back(*named);
  });
}

}  // namespace

void declare_profiles(Flags& flags, std::vector<std::string>& profiles) {
  flags.repeated("--profile", "NAME|FILE", "A profile file, or the profile to assume for unidentified devices",
                 [&](const std::string& value) { profiles.push_back(value); });
}

void declare_filter(Flags& flags, FrameFilter& filter) {
  using link::FrameKind;
  using link::Integrity;
  flags.heading("Show only some frames (each flag may be repeated)");
  flags.repeated("--device", "NAME", "To or from this address, tag or profile",
                 [&](const std::string& name) { filter.devices.push_back(name); });
  declare_list(flags, "--command", "N,...", "With this command", [&](const std::string& number) {
    filter.commands.push_back(Flags::parse_as<std::uint16_t>(number, 0, UINT16_MAX));
  });
  declare_choices(flags, "--kind", "Of this kind", filter.kinds,
                  {FrameKind::kRequest, FrameKind::kReply, FrameKind::kBurst});
  declare_choices(flags, "--integrity", "Of this integrity", filter.integrities,
                  {Integrity::kOk, Integrity::kRepaired, Integrity::kDamaged});
}

void declare_analysis(Flags& flags, AnalysisOptions& options, const std::string& default_channels) {
  flags.repeated(
      "--channel", "N", "A channel to decode, from 1; may be repeated (default " + default_channels + ")",
      [&](const std::string& value) { options.channels.push_back(Flags::parse_as(value, 1, kMaxChannels)); });
  flags.number("--full-scale", "VOLTS", "The peak voltage on the loop that gives full scale; shows levels in mVpp",
               options.full_scale_v, 1e-6, 1e4);
  declare_filter(flags, options.filter);
}

}  // namespace hartwave
