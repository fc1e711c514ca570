#include "simulation/store.hpp"

#include <algorithm>

#include "hartwave/stack/catalog.hpp"

namespace hartwave::stack {
namespace {

/// A command that a manual only names has nothing but unexplained bytes, of no set length.
bool is_only_named(const Command& command) {
  const auto is_unexplained = [](const Field& field) {
    return field.type == FieldType::kBytes && field.size == 0 && field.about.empty();
  };
  return !command.reply.empty() && std::ranges::all_of(command.request, is_unexplained) &&
         std::ranges::all_of(command.reply, is_unexplained);
}

void assign(Cells& cells, std::string_view name, Cell cell) {
  const auto found = cells.find(name);
  if (found == cells.end()) {
    cells.emplace(name, std::move(cell));
  } else {
    found->second = std::move(cell);
  }
}

}  // namespace

Store::Store(Profile profile) : profile_{std::move(profile)} {
  for (const Command& own : profile_.commands) implement(&own);
  for (const std::uint16_t number : profile_.standard_commands) implement(find_command(&profile_, number));
  // No host could find a device without command 0.
  implement(find_command(&profile_, 0));
  if (profile_.standard_commands.empty()) {
    for (const Command& universal : built_in_profile("universal")->commands) implement(&universal);
  }
}

void Store::implement(const Command* command) {
  if (command == nullptr || command->since_revision > revision() || is_only_named(*command)) return;
  if (!commands_.emplace(command->number, command).second) return;
  for (const Layout* layout : {&command->reply, &command->request}) {
    for (const Field& field : *layout) {
      if (field.reserved || !field.is_in(revision())) continue;
      // The command that writes a field is the one that knows its limits.
      const Field*& known = fields_[field.name];
      if (known == nullptr || (layout == &command->request && command->effect == Effect::kWrite)) known = &field;
    }
  }
}

const Command* Store::command(std::uint16_t number) const {
  const auto found = commands_.find(number);
  return found == commands_.end() ? nullptr : found->second;
}

const Field* Store::field(std::string_view name) const {
  const auto found = fields_.find(name);
  return found == fields_.end() ? nullptr : found->second;
}

const Cell* Store::find(std::string_view name) const {
  const Cell* shown = find_cell(shown_, name);
  return shown == nullptr ? find_cell(settings_, name) : shown;
}

Bytes Store::bytes(std::string_view name, std::size_t size) const {
  const Bytes* held = std::get_if<Bytes>(find(name));
  Bytes bytes = held == nullptr ? Bytes{} : *held;
  bytes.resize(size);
  return bytes;
}

Bytes Store::data(const Layout& layout, const Cells& extra) const {
  return pack(layout, revision(), [&](std::string_view name) {
    const Cell* cell = find_cell(extra, name);
    return cell == nullptr ? find(name) : cell;
  });
}

void Store::set(std::string_view name, Cell cell) { assign(settings_, name, std::move(cell)); }

void Store::offer(const Setting& setting) {
  const Field* known = field(setting.field);
  if (known == nullptr) return;
  try {
    set(setting.field, parse_cell(*known, setting.text));
  } catch (const std::invalid_argument&) {
    // A user's profile has given the field another form, and so brings its own default.
  }
}

void Store::keep(std::string_view name, Cell cell) {
  const Cell* old = find_cell(settings_, name);
  has_unsaved_changes_ |= old == nullptr || *old != cell || !kept_names_.contains(name);
  keep_quietly(name, std::move(cell));
}

void Store::keep_quietly(std::string_view name, Cell cell) {
  if (!kept_names_.contains(name)) kept_names_.emplace(name);
  set(name, std::move(cell));
}

void Store::show(std::string_view name, Cell cell) { assign(shown_, name, std::move(cell)); }

Cells Store::kept() const {
  Cells cells;
  for (const std::string& name : kept_names_) cells.emplace(name, settings_.at(name));
  return cells;
}

}  // namespace hartwave::stack
