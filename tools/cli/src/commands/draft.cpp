#include "stack/draft.hpp"
#include "analysis/words.hpp"
#include "commands/command.hpp"
#include "console/any_input.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"

namespace hartwave {
namespace {

constexpr std::size_t kMaxDeviceTypes = 256;

struct DraftOptions : InputOptions {
  std::string output_path{kStandardStream};
};

void declare_draft(Flags& flags, DraftOptions& options) {
  flags.text("FILE", "", kAnyInputHelp, options.path).required();
  flags.text("-o", "OUT.toml", "The profile to write (default: standard output)", options.output_path);
  flags.repeated("--device", "DEVICE",
                 "The device's polling address, long address or tag, if there are several devices",
                 [&](const std::string& value) { options.analysis.filter.devices.push_back(value); });
  declare_channels(flags, options.analysis.channels, "all");
  declare_receiver(flags, options.analysis.receiver);
  declare_times(flags, options.analysis);
  declare_recording(flags, options.recording);
}

/// Units of one type share the top of their long address.
link::Address type_of(link::Address address) {
  return address.is_long ? link::Address::unique(address.value >> 24U) : address;
}

const stack::ProfileDraft& the_one_meant(std::map<link::Address, stack::ProfileDraft>& drafts) {
  std::erase_if(drafts, [](const auto& entry) { return !entry.second.has_answers(); });
  if (drafts.empty()) throw Failure("no device reply was found, so a profile cannot be drafted");
  const auto is_known = [](const auto& entry) { return entry.second.device().profile != nullptr; };
  if (!std::ranges::all_of(drafts, is_known)) std::erase_if(drafts, is_known);
  if (drafts.size() == 1) return drafts.begin()->second;
  std::vector<std::string> addresses;
  addresses.reserve(drafts.size());
  for (const auto& [type, draft] : drafts) addresses.push_back(address_text(draft.device().address));
  throw Failure(
      fmt::format("several kinds of device answer: choose one with --device {}", join(addresses, ", ", " or ")));
}

void run_draft(const DraftOptions& options) {
  note_input(options.path);
  const stack::Catalog catalog = catalog_of({});
  OutputFile file = open_output(options.output_path);
  std::map<link::Address, stack::ProfileDraft> drafts;
  const EventSink collect = [&](const Event& event) {
    const auto* const frame = std::get_if<FrameEvent>(&event);
    if (frame == nullptr || !frame->heard.is_usable() || !frame->message.frame || !frame->message.problems.empty())
      return;
    const link::Address type = type_of(frame->message.device.address);
    if (drafts.size() < kMaxDeviceTypes || drafts.contains(type)) drafts[type].add(frame->message);
  };
  read_any_input(options, catalog, {[](std::string_view /*records*/) {}, collect});
  write_whole(std::move(file), the_one_meant(drafts).text());
}

}  // namespace

Command draft_command() {
  return Command::make("draft", "Draft a profile from the traffic of an unknown device",
                       {"hartwave draft loop.wav -o new-device.toml"}, declare_draft, run_draft);
}

}  // namespace hartwave
