#include "signs.hpp"

#include <algorithm>
#include <array>

#include "text.hpp"

namespace hartwave::stack {
namespace {

// In the order of Condition.
constexpr std::array<std::string_view, 4> kConditionNames{"alarm", "fault", "inhibited", "out_of_range"};

std::vector<std::string> read_choice(const Node* list, const std::vector<Named>& known) {
  std::vector<std::string> chosen;
  if (list == nullptr) return chosen;
  if (known.empty()) list->fail("that field has no " + list->key());
  if (list->list().empty()) list->fail("the list is empty");
  std::vector<std::string> names(known.size());
  std::ranges::transform(known, names.begin(), &Named::name);
  for (const Node& item : list->list()) {
    if (std::ranges::count(names, item.text()) == 0) {
      item.fail(in_quotes(item.text()) + " is not among that field's " + list->key() + ": " + joined(names));
    }
    chosen.push_back(item.text());
  }
  return chosen;
}

Sign read_sign(const Node& table, const std::function<const Field*(const std::string&)>& field_named) {
  table.allow_only({"field", "flags", "values", "at_least", "at_most", "announced", "cleared_by"});
  Sign sign{.field = table.at("field").text()};
  const Field* const field = field_named(sign.field);
  if (field == nullptr) table.at("field").fail("no command has a field " + in_quotes(sign.field));
  if (field->type != FieldType::kUnsigned && field->type != FieldType::kSigned && field->type != FieldType::kFloat) {
    table.at("field").fail(in_quotes(sign.field) + " is not a number");
  }
  sign.flags = read_choice(table.find("flags"), field->flags);
  sign.values = read_choice(table.find("values"), field->values);
  if (const Node* limit = table.find("at_least")) sign.at_least = limit->number();
  if (const Node* limit = table.find("at_most")) sign.at_most = limit->number();
  if (const Node* promise = table.find("announced")) sign.is_announced = promise->boolean();
  if (const Node* other = table.find("cleared_by")) sign.cleared_by = other->text();
  return sign;
}

}  // namespace

std::string_view name_of(Condition condition) { return kConditionNames.at(static_cast<std::size_t>(condition)); }

void read_signs(const Node& table, const std::function<const Field*(const std::string&)>& field_named,
                std::vector<Sign>& signs) {
  table.allow_only({kConditionNames[0], kConditionNames[1], kConditionNames[2], kConditionNames[3]});
  for (const Node& list : table.table()) {
    for (const Node& item : list.list()) {
      Sign sign = read_sign(item, field_named);
      sign.condition = static_cast<Condition>(std::ranges::find(kConditionNames, list.key()) - kConditionNames.begin());
      const auto clears_it = [&](const Sign& other) {
        return other.condition == sign.condition && other.field == sign.cleared_by;
      };
      if (!sign.cleared_by.empty() && std::ranges::none_of(signs, clears_it)) {
        item.at("cleared_by").fail("no earlier sign of this condition has the field " + in_quotes(sign.cleared_by));
      }
      signs.push_back(std::move(sign));
    }
  }
}

std::string text_of(const Sign& sign) {
  std::vector<std::string> cases;
  if (!sign.flags.empty()) cases.push_back("has " + joined(sign.flags, " or "));
  if (!sign.values.empty()) cases.push_back("is " + joined(sign.values, " or "));
  if (sign.at_least) cases.push_back("is " + number_text(*sign.at_least) + " or more");
  if (sign.at_most) cases.push_back("is " + number_text(*sign.at_most) + " or less");
  return '`' + sign.field + "` " + (cases.empty() ? "is not 0" : joined(cases, ", or "));
}

}  // namespace hartwave::stack
