#include "layout_reader.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "hartwave/stack/codec.hpp"
#include "text.hpp"
#include "wire.hpp"

namespace hartwave::stack {
namespace {

constexpr std::size_t kMaxFields = 1024;

struct TypeName {
  std::string_view name;
  FieldType type;
  std::size_t size;  // 0 where the "size" key gives it
};

constexpr std::array<TypeName, 16> kTypeNames{{
    {"u8", FieldType::kUnsigned, 1},
    {"u16", FieldType::kUnsigned, 2},
    {"u24", FieldType::kUnsigned, 3},
    {"u32", FieldType::kUnsigned, 4},
    {"i8", FieldType::kSigned, 1},
    {"i16", FieldType::kSigned, 2},
    {"i24", FieldType::kSigned, 3},
    {"i32", FieldType::kSigned, 4},
    {"f32", FieldType::kFloat, 4},
    {"unit", FieldType::kUnit, 1},
    {"date", FieldType::kDate, 3},
    {"time", FieldType::kTime, 4},
    {"manufacturer", FieldType::kManufacturer, 0},
    {"packed", FieldType::kPacked, 0},
    {"text", FieldType::kText, 0},
    {"bytes", FieldType::kBytes, 0},
}};

void read_type(const Node& table, Field& field) {
  const Node& type = table.at("type");
  const auto known = std::ranges::find(kTypeNames, type.text(), &TypeName::name);
  if (known == kTypeNames.end()) {
    std::vector<std::string> names;
    names.reserve(kTypeNames.size());
    for (const TypeName& each : kTypeNames) names.emplace_back(each.name);
    type.fail("unknown type " + in_quotes(type.text()) + "; the types are " + joined(names, " and "));
  }
  field.type = known->type;
  field.size = known->size;

  const Node* size = table.find("size");
  if (known->size != 0 && size != nullptr) size->fail("the type " + type.text() + " has a fixed size");
  if (known->size != 0 || (field.type == FieldType::kBytes && size == nullptr)) return;
  field.size = table.at("size").integer(1, field.type == FieldType::kManufacturer ? 2 : kMaxDataBytes);
  if (field.type == FieldType::kPacked && field.size % 3 != 0) {
    table.fail("packed ASCII takes a multiple of 3 bytes, for 4 characters each");
  }
}

/// The key's value, if it is there. It is a mistake where the field's type has no use for it.
const Node* find_if_apt(const Node& table, std::string_view key, bool is_apt) {
  const Node* node = table.find(key);
  if (node != nullptr && !is_apt) node->fail(in_quotes(key) + " cannot be used with this field's type");
  return node;
}

void read_bits(const Node& table, Field& field) {
  const bool is_unsigned = field.type == FieldType::kUnsigned;
  std::uint32_t most = is_unsigned ? 0xFFFF'FFFFU >> (32 - 8 * field.size) : 0;
  if (const Node* mask = find_if_apt(table, "mask", is_unsigned)) field.mask = mask->integer(1, most);
  if (field.mask != 0) most = field.mask >> std::countr_zero(field.mask);
  if ((most & (most + 1)) != 0) table.fail("the bits of a mask must be contiguous");

  if (const Node* overlaps = table.find("overlaps")) field.overlaps = overlaps->boolean();
  if (const Node* values = find_if_apt(table, "values", is_unsigned)) field.values = read_names(*values, most);
  if (const Node* flags = find_if_apt(table, "flags", is_unsigned)) {
    field.flags = read_names(*flags, std::popcount(most) - 1);
  }
  if (!field.values.empty() && !field.flags.empty()) table.fail("a field has values or flags, not both");
}

void read_quantity(const Node& table, Field& field) {
  const bool is_integer = field.type == FieldType::kUnsigned || field.type == FieldType::kSigned;
  const bool is_number = is_integer || field.type == FieldType::kFloat;
  const bool has_limits = is_number || field.type == FieldType::kTime;
  if (const Node* unit = find_if_apt(table, "unit", is_number)) field.unit = unit->text();
  if (const Node* from = find_if_apt(table, "unit_from", is_number)) field.unit_from = from->text();
  if (const Node* from = find_if_apt(table, "classification_from", field.type == FieldType::kUnit)) {
    field.classification_from = from->text();
  }
  if (const Node* scale = find_if_apt(table, "scale", is_integer)) field.scale = scale->number();
  if (const Node* raw = find_if_apt(table, "raw", is_integer)) field.shows_raw = raw->boolean();
  if (const Node* min = find_if_apt(table, "min", has_limits)) field.min = min->number();
  if (const Node* max = find_if_apt(table, "max", has_limits)) field.max = max->number();
  if (field.type == FieldType::kTime) field.unit = "s";

  if (!field.unit.empty() && !field.unit_from.empty()) table.fail("a field has unit or unit_from, not both");
  if (field.scale < 1e-9 || field.scale > 1e6) table.fail("\"scale\" takes a number from 1e-9 to 1e6");
  if (field.scale != 1 && !(field.values.empty() && field.flags.empty())) table.fail("values and flags have no scale");
  if (field.min && field.max && *field.min > *field.max) table.fail("min is above max");
}

void read_presence(const Node& table, Field& field) {
  if (const Node* optional = table.find("optional")) field.optional = optional->boolean();
  if (const Node* since = table.find("since")) field.since_revision = since->integer(kOldestRevision, kNewestRevision);
  if (const Node* until = table.find("until")) {
    field.until_revision = until->integer(field.since_revision, kNewestRevision);
  }
  if (const Node* text = table.find("default")) {
    check_holds(field, *text);
    field.default_text = text->as_typed();
  }
}

Field read_reserved(const Node& table) {
  table.allow_only({"reserved", "default", "optional", "since", "until"});
  Field field{.name = "reserved", .type = FieldType::kBytes, .reserved = true};
  field.size = table.at("reserved").integer(1, kMaxDataBytes);
  read_presence(table, field);
  return field;
}

/// Names become JSON keys, CSV columns and command-line words.
void check_name(const Node& where, const std::string& name) {
  if (name.empty() || name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_#") != std::string::npos) {
    where.fail("the field name " + in_quotes(name) + " may hold only a-z, 0-9 and _");
  }
}

void number_names(Field& field, std::int64_t slot) {
  for (std::string* name : {&field.name, &field.unit_from, &field.classification_from}) {
    if (const auto at = name->find('#'); at != std::string::npos) name->replace(at, 1, std::to_string(slot));
  }
}

/// Checks a field against those that come before it in the same form.
void check_place(const Node& where, const Field& field, const std::vector<const Field*>& before) {
  const auto has = [&](const std::string& name, auto... type) {
    return std::ranges::any_of(before, [&](const Field* f) { return f->name == name && ((f->type == type) && ...); });
  };
  const auto fail = [&](const std::string& cause) { where.fail("the field " + in_quotes(field.name) + cause); };

  if (field.name.find('#') != std::string::npos)
    fail(" has a # in its name, but there is no slot number to replace the #");
  if (!field.reserved && has(field.name)) fail(" comes twice");
  if (field.name == "data" && field.size != 0) fail(" uses a name that is reserved for the bytes after the layout");
  if (!field.unit_from.empty() && !has(field.unit_from, FieldType::kUnit)) {
    fail(" needs an earlier field " + in_quotes(field.unit_from) + " of type unit");
  }
  if (!field.classification_from.empty() && !has(field.classification_from, FieldType::kUnsigned)) {
    fail(" needs an earlier unsigned field " + in_quotes(field.classification_from));
  }
  const Field* last = before.empty() ? nullptr : before.back();
  if (last != nullptr && last->size == 0) fail(" comes after a field that takes all the remaining bytes");
  if (field.overlaps && (last == nullptr || last->size != field.size || last->mask == 0 || field.mask == 0 ||
                         (last->mask & field.mask) != 0)) {
    fail(" overlaps the previous field, so both fields need the same size and separate masks");
  }
}

void check_form(const Node& where, const Layout& layout, int revision, std::size_t room_bytes) {
  std::vector<const Field*> before;
  std::size_t size = 0;
  for (const Field& field : layout) {
    if (!field.is_in(revision)) continue;
    check_place(where, field, before);
    before.push_back(&field);
    size += field.overlaps ? 0 : field.size;
  }
  if (size > room_bytes) {
    where.fail("these fields take " + std::to_string(size) + " bytes, and a frame has room for " +
               std::to_string(room_bytes));
  }
}

}  // namespace

std::vector<Named> read_names(const Node& table, std::uint32_t most) {
  std::vector<Named> names;
  for (const Node& entry : table.table()) {
    const double number = parse_number(entry.key()).value_or(-1);
    if (number < 0 || number > most || number != std::floor(number)) {
      entry.fail(in_quotes(entry.key()) + " in " + in_quotes(table.key()) + " is not a whole number from 0 to " +
                 std::to_string(most));
    }
    names.push_back({static_cast<std::uint32_t>(number), entry.text()});
  }
  std::ranges::sort(names, {}, &Named::number);
  if (const auto twice = std::ranges::adjacent_find(names, {}, &Named::number); twice != names.end()) {
    table.fail(std::to_string(twice->number) + " comes twice in " + in_quotes(table.key()));
  }
  return names;
}

void check_holds(const Field& field, const Node& text) {
  try {
    static_cast<void>(encode(field, text.as_typed()));
  } catch (const std::invalid_argument& error) {
    text.fail(std::string{"bad default: "} + error.what());
  }
}

void LayoutReader::share(const Node& shared) {
  // Each round may use only those before it, so that no definition can lead back to itself.
  std::map<std::string, Field> fields;
  for (const Node& entry : shared.table()) {
    if (entry.key() == "echo") entry.fail("the name \"echo\" is reserved for a reply that repeats its request");
    if (entry.kind() == Node::Kind::kList) continue;
    if (const Node* name = entry.find("field")) name->fail("a shared field takes its name from its key");
    fields.emplace(entry.key(), read_field(entry, entry.key()));
  }
  for (auto& [name, field] : fields) {
    runs_.erase(name);
    fields_[name] = std::move(field);
  }

  std::map<std::string, Layout> runs;
  for (const Node& entry : shared.table()) {
    if (entry.kind() == Node::Kind::kList) runs.emplace(entry.key(), read_entries(entry, false));
  }
  for (auto& [name, run] : runs) runs_[name] = std::move(run);
}

Layout LayoutReader::read(const Node& node, std::size_t room_bytes) const {
  Layout layout = node.kind() == Node::Kind::kText ? read_entry(node, false) : read_entries(node, false);
  for (int revision = kOldestRevision; revision <= kNewestRevision; ++revision) {
    check_form(node, layout, revision, room_bytes);
  }
  return layout;
}

Layout LayoutReader::read_entries(const Node& list, bool in_slot) const {
  Layout layout;
  layout.reserve(list.list().size());
  for (const Node& entry : list.list()) {
    std::ranges::move(read_entry(entry, in_slot), std::back_inserter(layout));
    if (layout.size() > kMaxFields) entry.fail("a layout has at most 1024 fields");
  }
  return layout;
}

Layout LayoutReader::read_entry(const Node& entry, bool in_slot) const {
  if (entry.kind() == Node::Kind::kText) {
    const auto run = runs_.find(entry.text());
    return run == runs_.end() || in_slot ? Layout{shared_field(entry)} : run->second;
  }
  if (entry.find("slots") != nullptr) {
    if (in_slot) entry.fail("a slot cannot hold slots");
    return read_slots(entry);
  }
  if (entry.find("reserved") != nullptr) return {read_reserved(entry)};
  return {read_field(entry, entry.at("field").text())};
}

Layout LayoutReader::read_slots(const Node& table) const {
  table.allow_only({"slots", "fields"});
  const std::int64_t count = table.at("slots").integer(1, kMaxDataBytes);
  const Layout pattern = read_entries(table.at("fields"), true);
  if (pattern.empty()) table.fail("a slot needs a field");
  std::size_t size = 0;
  for (const Field& field : pattern) {
    const bool is_always_there = !field.optional && field.is_in(kOldestRevision) && field.is_in(kNewestRevision);
    if (field.size == 0 || !is_always_there)
      table.fail("the fields of a slot must have a fixed size and always be present");
    size += field.overlaps ? 0 : field.size;
  }

  Layout layout;
  for (std::int64_t slot = 0; slot < count && layout.size() <= kMaxFields; ++slot) {
    const std::size_t first = layout.size();
    for (Field field : pattern) {
      number_names(field, slot);
      field.in_slot = slot > 0;  // The first slot has to be there, like any other fields.
      layout.push_back(std::move(field));
    }
    if (slot > 0) layout[first].slot_size = size;
  }
  return layout;
}

Field LayoutReader::read_field(const Node& table, const std::string& name) const {
  table.allow_only({"field",   "like",     "about",  "type",  "size", "unit",     "unit_from", "classification_from",
                    "scale",   "raw",      "values", "flags", "mask", "overlaps", "min",       "max",
                    "default", "optional", "since",  "until"});
  check_name(table, name);
  Field field;
  const Node* like = table.find("like");
  const bool has_type = table.find("type") != nullptr || table.find("size") != nullptr;
  if (like != nullptr && has_type) like->fail("a field with \"like\" takes its type and size from the other field");
  if (like != nullptr) {
    field = shared_field(*like);
  } else if (!has_type && fields_.contains(name)) {
    field = fields_.at(name);
  } else {
    read_type(table, field);
  }
  field.name = name;
  if (const Node* about = table.find("about")) field.about = about->text();
  read_bits(table, field);
  read_quantity(table, field);
  read_presence(table, field);
  return field;
}

const Field& LayoutReader::shared_field(const Node& name) const {
  const auto found = fields_.find(name.text());
  if (found == fields_.end()) name.fail("[shared] has no " + in_quotes(name.text()) + " that can be used here");
  return found->second;
}

}  // namespace hartwave::stack
