#include "simulation/saved_state.hpp"

#include <cmath>
#include <limits>

#include "simulation/script.hpp"
#include "text.hpp"

namespace hartwave::stack {
namespace {

std::string toml_value(const Cell& cell) {
  if (const auto* bytes = std::get_if<Bytes>(&cell)) return toml_string(to_hex(*bytes));
  const double number = std::get<double>(cell);
  if (std::isnan(number)) return toml_string("nan");
  std::string text = number_text(number);
  // TOML's integers end at 64 bits.
  if (std::abs(number) > 1e18 && text.find_first_of(".e") == std::string::npos) text += ".0";
  return text;
}

Cell read_value(const Node& entry) {
  if (entry.kind() != Node::Kind::kText) return entry.number();
  if (entry.text() == "nan") return std::numeric_limits<double>::quiet_NaN();
  const auto bytes = parse_hex(entry.text());
  if (!bytes) entry.fail(in_quotes(entry.key()) + " takes a number, or bytes in hex");
  return *bytes;
}

/// For what no command has as a field, such as a log: it must have the form that it had in the factory.
bool has_same_form(const Cell& one, const Cell& other) {
  if (one.index() != other.index()) return false;
  const auto* bytes = std::get_if<Bytes>(&one);
  return bytes == nullptr ? !std::isnan(std::get<double>(one)) : bytes->size() == std::get<Bytes>(other).size();
}

}  // namespace

std::string state_text(const Store& store) {
  std::string text = "version = 1\nprofile = " + toml_string(store.profile().name) + "\n\n[settings]\n";
  for (const auto& [name, value] : store.kept()) text += name + " = " + toml_value(value) + '\n';
  return text;
}

Cells read_state(const Store& store, std::string_view text) {
  const Node root = Node::parse(text);
  check_version(root, "state file");
  root.allow_only({"version", "profile", "settings"});
  const std::string& device = store.profile().name;
  if (const Node& profile = root.at("profile"); profile.text() != device) {
    profile.fail("this saved state is for " + profile.text() + ", not for " + device);
  }
  Cells cells;
  for (const Node& entry : root.at("settings").table()) {
    const Field* field = store.field(entry.key());
    const Cell* present = store.find(entry.key());
    if (field == nullptr && present == nullptr) entry.fail(device + " has no setting " + in_quotes(entry.key()));
    Cell value = read_value(entry);
    if (field == nullptr ? !has_same_form(value, *present) : judge(*field, value) != Verdict::kFine) {
      entry.fail(in_quotes(entry.key()) + " cannot hold " + toml_value(value));
    }
    cells.emplace(entry.key(), std::move(value));
  }
  return cells;
}

}  // namespace hartwave::stack
