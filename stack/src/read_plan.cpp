#include <algorithm>
#include <map>
#include <set>

#include "hartwave/stack/host.hpp"
#include "stack/codes.hpp"
#include "stack/settings.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

/// What every device answers, as far as its revision goes.
std::set<std::uint16_t> commands_of(const Profile* profile) {
  std::set<std::uint16_t> numbers;
  if (profile == nullptr || profile->standard_commands.empty()) {
    for (std::uint16_t number = 0; number <= command::kLastUniversal; ++number) numbers.insert(number);
    numbers.insert(command::kReadAdditionalStatus);
  }
  if (profile == nullptr) return numbers;
  numbers.insert(profile->standard_commands.begin(), profile->standard_commands.end());
  for (const Command& command : profile->commands) numbers.insert(command.number);
  return numbers;
}

// Nothing for a request that needs a value which only the user can give, such as a tag.
std::optional<Bytes> request_data(const Command& command, int revision) {
  if (command.number == command::kReadDeviceVariables) return Bytes{0};
  const auto needs_value = [&](const Field& field) {
    const bool may_be_empty = field.optional || field.size == 0;
    return field.is_in(revision) && (field.in_slot || !(may_be_empty || field.reserved || field.default_text));
  };
  if (std::ranges::any_of(command.request, needs_value)) return std::nullopt;
  const bool is_undocumented = !command.request.empty() && command.request.front().size == 0;
  return is_undocumented ? Bytes{} : encode(command.request, {}, revision);
}

void add_logs(const Command& chooser, const std::vector<ReadStep>& reads, std::vector<ReadStep>& plan) {
  const Field& index = chooser.request.front();
  for (unsigned entry = 0; entry <= static_cast<unsigned>(index.max.value_or(0)); ++entry) {
    plan.push_back({chooser.number, encode(index, std::to_string(entry)), entry, true});
    for (const ReadStep& read : reads) plan.push_back({read.command, read.data, entry});
  }
}

}  // namespace

std::vector<ReadStep> read_plan(const Profile* profile, int revision) {
  revision = std::clamp(revision, kOldestRevision, kNewestRevision);
  std::vector<ReadStep> plan;
  std::map<std::uint16_t, std::vector<ReadStep>> logs_by_chooser;
  for (const std::uint16_t number : commands_of(profile)) {
    const Command* command = find_command(profile, number);
    if (needs_consent(profile, number) || command->since_revision > revision || command->collects) continue;
    std::optional<Bytes> data = request_data(*command, revision);
    if (!data) continue;
    (command->log ? logs_by_chooser[command->log->chosen_by] : plan).push_back({number, std::move(*data)});
  }
  for (const auto& [chooser, reads] : logs_by_chooser) {
    if (!needs_consent(profile, chooser)) add_logs(*find_command(profile, chooser), reads, plan);
  }
  return plan;
}

bool needs_consent(const Profile* profile, std::uint16_t command) {
  const Command* known = find_command(profile, command);
  return known == nullptr || known->effect != Effect::kRead;
}

bool needs_consent(const Profile* profile, const link::Frame& request) {
  return has_bad_extended_number(request) || needs_consent(profile, payload_of(request).command);
}

bool may_repeat(const Profile* profile, std::uint16_t command) {
  const Command* known = find_command(profile, command);
  if (known == nullptr) return false;
  const bool is_plain_write = known->effect == Effect::kWrite && holds_plain_values(known->request);
  return known->repeatable.value_or(known->effect == Effect::kRead || is_plain_write);
}

bool may_repeat(const Profile* profile, const link::Frame& request) {
  return !has_bad_extended_number(request) && may_repeat(profile, payload_of(request).command);
}

std::optional<ReadStep> read_back_for(const Profile* profile, std::uint16_t command, int revision) {
  const Command* sent = find_command(profile, command);
  if (sent == nullptr) return std::nullopt;
  revision = std::clamp(revision, kOldestRevision, kNewestRevision);
  if (sent->read_back) {
    // A device's own form of a standard read may not be a read.
    if (needs_consent(profile, *sent->read_back)) return std::nullopt;
    const std::optional<Bytes> data = request_data(*find_command(profile, *sent->read_back), revision);
    return data ? std::optional{ReadStep{*sent->read_back, *data}} : std::nullopt;
  }
  if (!holds_plain_values(sent->request)) return std::nullopt;
  return read_showing(profile, std::ranges::find(sent->request, false, &Field::reserved)->name, revision);
}

bool holds_plain_values(const Layout& request) {
  const auto is_raw = [](const Field& field) { return !field.reserved && field.type == FieldType::kBytes; };
  return !std::ranges::all_of(request, &Field::reserved) && std::ranges::none_of(request, is_raw);
}

std::optional<ReadStep> read_showing(const Profile* profile, std::string_view field, int revision) {
  const auto is_it = [&](const Field& each) {
    return each.name == field && each.is_in(std::clamp(revision, kOldestRevision, kNewestRevision));
  };
  for (ReadStep& step : read_plan(profile, revision)) {
    if (!step.entry && std::ranges::any_of(find_command(profile, step.command)->reply, is_it)) return std::move(step);
  }
  return std::nullopt;
}

std::vector<const Command*> restorable_writes(const Contact& device) {
  std::vector<const Command*> writes;
  for (const std::uint16_t number : commands_of(device.profile)) {
    const Command* write = find_command(device.profile, number);
    if (write != nullptr && write->is_restorable && write->since_revision <= device.identity.revision)
      writes.push_back(write);
  }
  std::ranges::stable_sort(writes, {}, [](const Command* write) {
    const bool is_unit = write->request.size() == 1 && write->request.front().type == FieldType::kUnit;
    return std::pair{write->number == command::kWritePollingAddress, !is_unit};
  });
  return writes;
}

}  // namespace hartwave::stack
