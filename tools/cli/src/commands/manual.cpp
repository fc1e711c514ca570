#include "commands/manual.hpp"

#include "stack/strings.hpp"

namespace hartwave {
namespace {

/// `path` is all the words that name the command: "hartwave modem rx".
using Visit = std::function<void(const std::string& path, const Command& command, const Flags& flags)>;

void each_command(const Command& command, const std::string& path, const Visit& visit) {
  Flags flags;
  const Command::Work keeps_options = command.prepare ? command.prepare(flags) : nullptr;
  visit(path, command, flags);
  for (const Command& member : command.members) each_command(member, path + ' ' + member.name, visit);
}

bool is_argument(const Flag& flag) { return !flag.name.starts_with('-'); }

std::string usage_of(const Flag& flag) {
  if (flag.kind == Flag::Kind::kWords) return flag.name + "...";
  return flag.value_name.empty() ? flag.name : flag.name + ' ' + flag.value_name;
}

std::string roff(std::string_view text) {
  std::string escaped = text.starts_with('.') || text.starts_with('\'') ? "\\&" : "";
  for (const char letter : text) escaped += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : std::string{letter};
  return escaped;
}

std::string synopsis(const Command& command, const Flags& flags) {
  std::string words = command.members.empty() ? "" : "COMMAND ";
  for (const Flag& flag : flags.all()) {
    if (flag.is_required || is_argument(flag))
      words += flag.is_required ? usage_of(flag) + ' ' : '[' + usage_of(flag) + "] ";
  }
  return words + "[OPTIONS]";
}

std::string flag_sections(const Flags& flags) {
  std::string text;
  std::string heading;
  for (const Flag& flag : flags.all()) {
    if (text.empty()) {
      text = ".SH OPTIONS\n";
    } else if (flag.heading != heading) {
      text += ".SS " + roff(flag.heading) + '\n';
    }
    heading = flag.heading;
    text += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(usage_of(flag)), roff(flag.help));
  }
  return text;
}

std::string man_page(const std::string& path, const Command& command, const Flags& flags) {
  std::string page = fmt::format(".TH {0} 1 \"\" \"hartwave " HARTWAVE_VERSION
                                 "\"\n.ad l\n.nh\n.SH NAME\n{0} \\- {1}\n.SH SYNOPSIS\n.B {2}\n{3}\n",
                                 hyphenated(path), roff(command.about), path, roff(synopsis(command, flags)));
  if (!command.members.empty()) page += ".SH COMMANDS\n";
  for (const Command& member : command.members) {
    page += fmt::format(".TP\n.BR {} (1)\n{}\n", hyphenated(path + ' ' + member.name), roff(member.about));
  }
  page += flag_sections(flags) + ".SH EXAMPLES\n.EX\n";
  for (const std::string& example : command.examples) page += roff(example) + '\n';
  return page +
         ".EE\n.SH EXIT STATUS\n"
         "0 when done. 1 if a device refused or did not answer, a rule failed, or settings differ. 2 for bad usage, "
         "input or output.\n.SH SEE ALSO\nThe package hartwave has the whole manual, in /usr/share/doc/hartwave.\n";
}

constexpr std::string_view kCompletionHead =
    R"(# Made by `hartwave help --bash`. Where it offers nothing, bash offers files.
_hartwave() {
  local command=hartwave word words=
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ $word == help && $command == hartwave ]] && continue
    case "$command $word" in COMMANDS) command+=" $word" ;; *) break ;; esac
  done
  word=${COMP_WORDS[COMP_CWORD]}
  case "$command/${COMP_WORDS[COMP_CWORD - 1]}/$word" in
)";
constexpr std::string_view kCompletionTail = R"(  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _hartwave hartwave
)";

}  // namespace

std::vector<std::string> names_of(const std::vector<Command>& commands) {
  std::vector<std::string> names(commands.size());
  std::ranges::transform(commands, names.begin(), &Command::name);
  return names;
}

std::map<std::string, std::string> man_pages(const Command& program) {
  std::map<std::string, std::string> pages;
  each_command(program, program.name, [&](const std::string& path, const Command& command, const Flags& flags) {
    pages[hyphenated(path)] = man_page(path, command, flags);
  });
  return pages;
}

std::string bash_completion(const Command& program) {
  std::vector<std::string> paths;
  std::string cases;
  const auto offer = [&](const std::string& pattern, const std::vector<std::string>& words) {
    cases += fmt::format("    {}) words='{}' ;;\n", pattern, join(words, " "));
  };
  each_command(program, program.name, [&](const std::string& path, const Command& command, const Flags& flags) {
    paths.push_back('"' + path + '"');
    std::vector<std::string> names{"--help"};
    for (const Flag& flag : flags.all()) {
      if (!is_argument(flag)) names.push_back(flag.name);
      if (!flag.offered.empty()) offer(fmt::format("\"{}/{}/\"*", path, flag.name), flag.offered);
    }
    offer(fmt::format("\"{}/\"*/-*", path), names);
    if (!command.members.empty()) offer(fmt::format("\"{}/\"*", path), names_of(command.members));
  });
  std::string script{kCompletionHead};
  constexpr std::string_view kMark = "COMMANDS";
  return script.replace(script.find(kMark), kMark.size(), join(paths, " | ")).append(cases).append(kCompletionTail);
}

}  // namespace hartwave
