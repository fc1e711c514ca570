#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "formats/notation.hpp"
#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

// Flags as data. The program gives them to its parser, and the C interface sets them by name.

namespace hartwave {

constexpr double kLongestDurationS = 1e9;
constexpr double kLongestPeriodS = 1e6;

struct Flag {
  enum class Kind { kToggle, kValue, kRepeated, kWords };

  Flag& required();
  Flag& excludes(const Flag& other);
  Flag& needs(const Flag& other);

  Kind kind;
  std::string name;
  std::string value_name;
  std::string help;
  std::string heading;
  std::function<void(const std::string&)> take;  ///< Is given each value. Throws Failure.
  bool is_required = false;
  std::vector<std::string> excluded;
  std::vector<std::string> needed;
  std::vector<std::string> offered{};  ///< The values that a shell may complete.
};

/// One command's flags.
class Flags {
 public:
  using Take = decltype(Flag::take);

  [[nodiscard]] const std::deque<Flag>& all() const { return flags_; }
  /// The heading in the help of the flags that follow.
  void heading(const std::string& text) { heading_ = text; }

  Flag& toggle(const std::string& name, bool& target, const std::string& help);
  Flag& parsed(const std::string& name, const std::string& value_name, const std::string& help, Take take);
  /// A flag that may be given more than once.
  Flag& repeated(const std::string& name, const std::string& value_name, const std::string& help, Take take);
  Flag& text(const std::string& name, const std::string& value_name, const std::string& help, std::string& target);
  /// All the arguments that are left.
  Flag& words(const std::string& name, const std::string& help, std::vector<std::string>& target);

  /// Adds the flags of another way to use the command, so none of them is required. One that is here already sets both
  /// targets, and each must take the value.
  void merge(const Flags& others);

  /// `Number` is the type that the value must fit, and `Target` that or an optional of it.
  template <typename Number, typename Target>
  Flag& number(const std::string& name, const std::string& value_name, const std::string& help, Target& target,
               Number lowest, Number highest) {
    return parsed(name, value_name, help, [&target, lowest, highest](const std::string& value) {
      target = parse_as<Number>(value, lowest, highest);
    });
  }

  /// A length of time, in seconds or with units. `Target` is a double, or an optional one.
  template <typename Target>
  Flag& seconds(const std::string& name, const std::string& help, Target& target_s, double lowest_s, double highest_s) {
    return parsed(name, "TIME", help, [&target_s, lowest_s, highest_s](const std::string& value) {
      target_s = parse_seconds(value, lowest_s, highest_s);
    });
  }

  template <typename Choice, typename Target>
  Flag& choice(const std::string& name, const std::string& help, Target& target,
               const std::vector<std::pair<std::string, Choice>>& choices) {
    std::vector<std::string> names(choices.size());
    std::ranges::transform(choices, names.begin(), &std::pair<std::string, Choice>::first);
    const std::string words = join(names, "|");
    Flag& flag = parsed(name, words, help, [&target, choices, words](const std::string& value) {
      const auto chosen = std::ranges::find(choices, value, &std::pair<std::string, Choice>::first);
      if (chosen == choices.end()) throw Failure(fmt::format("expected {}, not \"{}\"", words, value));
      target = chosen->second;
    });
    flag.offered = names;
    return flag;
  }

  template <typename Number>
  static Number parse_as(const std::string& value, Number lowest, Number highest) {
    const double number = parse_number(value, lowest, highest);
    if (static_cast<Number>(number) != number) throw Failure(fmt::format("expected a whole number, not {}", value));
    return static_cast<Number>(number);
  }

 private:
  Flag& add(Flag::Kind kind, const std::string& name, const std::string& value_name, const std::string& help,
            Take take);

  std::deque<Flag> flags_;
  std::string heading_ = "Options";
};

}  // namespace hartwave
