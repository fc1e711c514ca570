#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "system/failure.hpp"
#include "text/notation.hpp"

namespace CLI {
class App;
class Option;
}  // namespace CLI

// The way to declare commands and flags. It hides CLI11, which is slow to compile, in command_line.cpp.
namespace hartwave::tools {

constexpr double kLongestDurationS = 1e9;

class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag& required();
  Flag& excludes(const Flag& other);
  Flag& needs(const Flag& other);

 private:
  CLI::Option* option_;
};

/// One command's flags. Each flag's value is handed to a function, which may throw Failure.
class Flags {
 public:
  using Take = std::function<void(const std::string&)>;

  explicit Flags(CLI::App& command) : command_(command) {}

  /// Adds a command below this one. Its options live as long as the parser does.
  template <typename Options>
  void command(const std::string& name, const std::string& about, void (*declare)(Flags&, Options&),
               void (*run)(const Options&)) {
    const auto options = std::make_shared<Options>();
    command(name, about, [options, run] { run(*options); }).when_chosen([options, declare](Flags flags) {
      declare(flags, *options);
    });
  }
  Flags command(const std::string& name, const std::string& about, std::function<void()> run);
  /// Adds a command that only holds others.
  Flags family(const std::string& name, const std::string& about);

  /// The heading in the help of the flags that follow.
  void heading(const std::string& text);

  Flag toggle(const std::string& name, bool& target, const std::string& help);
  Flag parsed(const std::string& name, const std::string& value_name, const std::string& help, Take take);
  /// A flag that may be given more than once.
  Flag repeated(const std::string& name, const std::string& value_name, const std::string& help, Take take);
  Flag text(const std::string& name, const std::string& value_name, const std::string& help, std::string& target);
  /// All the arguments that are left.
  Flag words(const std::string& name, const std::string& help, std::vector<std::string>& target);

  /// `Number` is the type that the value must fit, and `Target` that or an optional of it.
  template <typename Number, typename Target>
  Flag number(const std::string& name, const std::string& value_name, const std::string& help, Target& target,
              Number lowest, Number highest) {
    return parsed(name, value_name, help, [&target, lowest, highest](const std::string& value) {
      target = parse_as<Number>(value, lowest, highest);
    });
  }

  template <typename Choice>
  void choice(const std::string& name, const std::string& help, Choice& target,
              const std::vector<std::pair<std::string, Choice>>& choices) {
    std::string words;
    for (const auto& each : choices) words += (words.empty() ? "" : "|") + each.first;
    parsed(name, words, help, [&target, choices, words](const std::string& value) {
      const auto chosen = std::ranges::find(choices, value, &std::pair<std::string, Choice>::first);
      if (chosen == choices.end()) throw Failure(fmt::format("expected {}, not \"{}\"", words, value));
      target = chosen->second;
    });
  }

  template <typename Number>
  static Number parse_as(const std::string& value, Number lowest, Number highest) {
    const double number = parse_number(value, lowest, highest);
    if (static_cast<Number>(number) != number) throw Failure(fmt::format("expected a whole number, not {}", value));
    return static_cast<Number>(number);
  }

 private:
  /// To declare every command's flags would take as long as to decode half a minute.
  void when_chosen(std::function<void(Flags)> declare);

  CLI::App& command_;
};

}  // namespace hartwave::tools
