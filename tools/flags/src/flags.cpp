#include "flags/flags.hpp"

namespace hartwave {

Flag& Flag::required() {
  is_required = true;
  return *this;
}

Flag& Flag::excludes(const Flag& other) {
  excluded.push_back(other.name);
  return *this;
}

Flag& Flag::needs(const Flag& other) {
  needed.push_back(other.name);
  return *this;
}

Flag& Flags::add(Flag::Kind kind, const std::string& name, const std::string& value_name, const std::string& help,
                 Take take) {
  return flags_.emplace_back(Flag{kind, name, value_name, help, heading_, std::move(take)});
}

void Flags::merge(const Flags& others) {
  for (const Flag& other : others.all()) {
    const auto own = std::ranges::find(flags_, other.name, &Flag::name);
    if (own == flags_.end()) {
      flags_.emplace_back(other).is_required = false;
      continue;
    }
    own->take = [first = own->take, second = other.take](const std::string& value) {
      first(value);
      second(value);
    };
  }
}

Flag& Flags::toggle(const std::string& name, bool& target, const std::string& help) {
  return add(Flag::Kind::kToggle, name, "", help, [&target](const std::string& /*value*/) { target = true; });
}

Flag& Flags::parsed(const std::string& name, const std::string& value_name, const std::string& help, Take take) {
  return add(Flag::Kind::kValue, name, value_name, help, std::move(take));
}

Flag& Flags::repeated(const std::string& name, const std::string& value_name, const std::string& help, Take take) {
  return add(Flag::Kind::kRepeated, name, value_name, help, std::move(take));
}

Flag& Flags::text(const std::string& name, const std::string& value_name, const std::string& help,
                  std::string& target) {
  return parsed(name, value_name, help, [&target](const std::string& value) {
    if (value.empty()) throw Failure("expected a name, not an empty word");
    target = value;
  });
}

Flag& Flags::words(const std::string& name, const std::string& help, std::vector<std::string>& target) {
  return add(Flag::Kind::kWords, name, "", help, [&target](const std::string& value) { target.push_back(value); });
}

}  // namespace hartwave
