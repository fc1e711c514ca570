#include "stack/settings.hpp"

#include <algorithm>
#include <cmath>

#include "code_tables.hpp"
#include "text.hpp"
#include "toml_tree.hpp"

namespace hartwave::stack {
namespace {

constexpr std::size_t kCommentColumn = 36;
constexpr int kSettingsVersion = 2;

std::vector<const Field*> restorable_fields(const Contact& device) {
  std::vector<const Field*> fields;
  for (const Command* write : restorable_writes(device)) {
    std::ranges::copy(fields_of(*write, device), std::back_inserter(fields));
  }
  return fields;
}

const Field* field_named(const std::vector<const Field*>& fields, const std::string& name) {
  const auto found = std::ranges::find(fields, name, &Field::name);
  return found == fields.end() ? nullptr : *found;
}

std::string toml_key(const std::string& name) {
  const bool is_bare = std::ranges::all_of(name, [](char letter) { return is_alnum(letter) || letter == '_'; });
  return is_bare ? name : toml_string(name);
}

bool is_text(const Field& field) { return field.type == FieldType::kPacked || field.type == FieldType::kText; }

bool is_finite(const Field& field, std::string_view text) {
  return field.type != FieldType::kFloat ||
         std::isfinite(std::get<double>(
             decode({{.type = field.type, .size = field.size}}, encode(field, text)).fields.at(0).value));
}

std::string toml_value(const std::string& text, bool is_text) {
  const auto number = parse_number(text);
  return !is_text && number && std::isfinite(*number) && number_text(*number) == text ? text
                                                                                      : toml_string(printable(text));
}

std::string entry_line(const Field& field, const std::optional<std::string>& text) {
  const std::string key = toml_key(field.name);
  if (!text) return "# " + key + " cannot be read from the device. It takes " + accepted_text(field) + ".\n";
  if (!can_restore(field, *text))
    return "# " + key + " is " + in_quotes(*text) + ", which could not be written back.\n";
  std::string line = key + " = " + toml_value(*text, is_text(field)) + "  ";
  line.resize(std::max(line.size(), kCommentColumn), ' ');
  return line + "# " + accepted_text(field) + '\n';
}

std::runtime_error error_at(const std::string& file_name, std::size_t line, const std::string& cause) {
  return std::runtime_error{file_name + ':' + std::to_string(line) + ": " + cause};
}

}  // namespace

std::vector<const Field*> fields_of(const Command& write, const Contact& device) {
  const int revision = std::clamp(device.identity.revision, kOldestRevision, kNewestRevision);
  std::vector<const Field*> fields;
  for (const Field& field : write.request) {
    if (!field.reserved && field.is_in(revision)) fields.push_back(&field);
  }
  return fields;
}

std::vector<std::string> fields_to_match(const Contact& device) {
  std::vector<std::string> names = device.profile == nullptr ? std::vector<std::string>{} : device.profile->must_match;
  const std::vector<const Field*> written = restorable_fields(device);
  std::erase_if(names, [&](const std::string& name) { return field_named(written, name) != nullptr; });
  return names;
}

std::string typed_text(const Field& field, const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value.value)) return *text;
  const auto* whole = std::get_if<std::int64_t>(&value.value);
  if (whole == nullptr) return number_text(std::get<double>(value.value));
  // Several codes may have one name, and then only the number says which.
  const bool is_named = field.type == FieldType::kUnit
                            ? unit_code(value.text) == *whole
                            : std::ranges::count(field.values, value.text, &Named::name) == 1;
  return is_named ? value.text : std::to_string(*whole);
}

std::string usual_spelling(const Field& field, std::string_view text) {
  const Field alone{.name = field.name,
                    .type = field.type,
                    .size = field.size,
                    .mask = field.mask,
                    .scale = field.scale,
                    .values = field.values};
  return typed_text(field, decode({alone}, encode(field, text)).fields.at(0));
}

void require_finite_values(const Command& write, const std::vector<Setting>& settings) {
  for (const auto& [name, text] : settings) {
    const auto field = std::ranges::find(write.request, name, &Field::name);
    if (write.is_restorable && field != write.request.end() && !is_finite(*field, text))
      throw std::invalid_argument{name + " takes a number, not " + in_quotes(text)};
  }
}

bool can_restore(const Field& field, std::string_view text) {
  try {
    return printable(text) == text && usual_spelling(field, text) == text && is_finite(field, text);
  } catch (const std::invalid_argument&) {
    return false;
  }
}

std::string settings_text(const SettingsFile& file, const Contact& device) {
  std::string text =
      "# For `hartwave settings`. Under [settings], change a value, or delete its line to leave it alone.\nversion = " +
      std::to_string(kSettingsVersion) + "\n\n[device]\n";
  if (!file.model.empty()) text += "model = " + toml_string(file.model) + '\n';
  text += "device_type = 0x" + to_hex(file.device_type, 4) + "\ndevice_id = 0x" + to_hex(file.device_id, 6) + '\n';
  if (!file.measures_in.empty()) text += "measures_in = " + toml_string(file.measures_in) + '\n';
  if (!file.must_match.empty()) text += "\n[must_match]\n";
  for (const auto& [field, value] : file.must_match) text += toml_key(field) + " = " + toml_value(value, false) + '\n';
  text += "\n[settings]\n";
  const std::vector<const Field*> fields = restorable_fields(device);
  for (const SettingsFile::Entry& entry : file.entries) {
    if (const Field* field = field_named(fields, entry.field)) text += entry_line(*field, entry.text);
  }
  return text;
}

SettingsFile parse_settings(std::string_view text, std::string_view file_name) {
  SettingsFile file{.name = std::string{file_name}};
  try {
    const Node root = Node::parse(text);
    check_version(root, "settings file", kSettingsVersion);
    root.allow_only({"version", "device", "must_match", "settings"});
    const Node& device = root.at("device");
    device.allow_only({"model", "device_type", "device_id", "measures_in"});
    if (const Node* model = device.find("model")) file.model = model->text();
    file.device_type = device.at("device_type").integer(0, 0xFFFF);
    file.device_id = device.at("device_id").integer(0, 0xFF'FFFF);
    if (const Node* unit = device.find("measures_in")) file.measures_in = unit->as_typed();
    if (const Node* table = root.find("must_match")) {
      for (const Node& entry : table->table()) {
        const std::string typed = entry.as_typed();
        const auto number = entry.kind() == Node::Kind::kReal ? parse_number(typed) : std::nullopt;
        file.must_match.push_back({entry.key(), number ? number_text(*number) : typed});
      }
    }
    for (const Node& entry : root.at("settings").table()) {
      if (entry.kind() == Node::Kind::kDateOrTime) entry.fail("put the date in quotes");
      file.entries.push_back({entry.key(), entry.as_typed(), entry.line(),
                              entry.kind() == Node::Kind::kInteger || entry.kind() == Node::Kind::kReal});
    }
    if (file.entries.empty()) root.at("settings").fail("there is no setting under [settings]");
  } catch (const Mistake& mistake) {
    throw error_at(file.name, mistake.line, mistake.what());
  }
  std::ranges::sort(file.entries, {}, &SettingsFile::Entry::line);
  return file;
}

std::vector<Setting> settings_for(const Contact& device, const SettingsFile& file) {
  const std::vector<const Field*> fields = restorable_fields(device);
  std::vector<Setting> settings;
  for (const SettingsFile::Entry& entry : file.entries) {
    const Field* field = field_named(fields, entry.field);
    if (field == nullptr) {
      std::vector<std::string> names(fields.size());
      std::ranges::transform(fields, names.begin(), &Field::name);
      throw error_at(file.name, entry.line,
                     in_quotes(entry.field) + " is not a restorable setting in this device's profile" +
                         did_you_mean(entry.field, names));
    }
    if (entry.is_number && is_text(*field))
      throw error_at(file.name, entry.line, entry.field + " is text, so put it in quotes");
    try {
      if (entry.text) settings.push_back({entry.field, usual_spelling(*field, *entry.text)});
    } catch (const std::invalid_argument& mistake) {
      throw error_at(file.name, entry.line, mistake.what());
    }
  }
  return settings;
}

}  // namespace hartwave::stack
