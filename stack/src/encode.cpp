#include <algorithm>

#include "hartwave/stack/codec.hpp"
#include "text.hpp"

namespace hartwave::stack {
namespace {

/// A field of the form being encoded, and the text given for it, if any.
struct Blank {
  const Field* field;
  const std::string* text = nullptr;
};

[[noreturn]] void refuse_unknown(const std::string& name, const std::vector<Blank>& form) {
  std::vector<std::string> names;
  for (const Blank& blank : form) {
    if (!blank.field->reserved) names.push_back(blank.field->name);
  }
  throw std::invalid_argument{"there is no field " + in_quotes(name) + did_you_mean(name, names) +
                              (names.empty() ? ": this takes none" : ": this takes " + joined(names, " and "))};
}

std::vector<Blank> filled_form(const Layout& layout, std::span<const Setting> settings, int revision) {
  std::vector<Blank> form;
  for (const Field& field : layout) {
    if (field.is_in(revision)) form.push_back({&field});
  }
  for (const Setting& setting : settings) {
    const auto blank = std::ranges::find_if(
        form, [&](const Blank& each) { return !each.field->reserved && each.field->name == setting.field; });
    if (blank == form.end()) refuse_unknown(setting.field, form);
    if (blank->text != nullptr) throw std::invalid_argument{setting.field + " is given twice"};
    blank->text = &setting.text;
  }
  return form;
}

Bytes bytes_of(const Blank& blank) {
  const Field& field = *blank.field;
  if (blank.text != nullptr) return encode(field, *blank.text);
  if (field.default_text) return encode(field, *field.default_text);
  if (field.reserved) return Bytes(field.size);
  throw std::invalid_argument{field.name + " is missing: it takes " + accepted_text(field)};
}

}  // namespace

Setting parse_setting(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) throw std::invalid_argument{in_quotes(text) + " is not field=value"};
  return {std::string{text.substr(0, equals)}, std::string{text.substr(equals + 1)}};
}

Bytes encode(const Layout& layout, std::span<const Setting> settings, int revision) {
  const std::vector<Blank> form = filled_form(layout, settings, std::clamp(revision, kOldestRevision, kNewestRevision));
  const auto is_given = [](const Blank& blank) { return blank.text != nullptr; };
  const auto is_past_slots = [](const Blank& blank) { return !blank.field->in_slot; };

  Bytes data;
  bool has_slot = false;
  for (auto blank = form.begin(); blank != form.end(); ++blank) {
    const Field& field = *blank->field;
    if (field.slot_size != 0) has_slot = std::any_of(blank, std::find_if(blank, form.end(), is_past_slots), is_given);
    if (field.in_slot && !has_slot) continue;
    if (field.optional && !field.default_text && std::none_of(blank, form.end(), is_given)) break;

    const Bytes bytes = bytes_of(*blank);
    if (!field.overlaps || data.size() < bytes.size()) data.resize(data.size() + bytes.size());
    const std::size_t offset = data.size() - bytes.size();
    for (std::size_t i = 0; i < bytes.size(); ++i) data[offset + i] |= bytes[i];
  }
  return data;
}

}  // namespace hartwave::stack
