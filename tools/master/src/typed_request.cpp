#include "typed_request.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/notation.hpp"
#include "hartwave/analysis/failure.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

TypedRequest look_up(const stack::Profile* profile, const std::string& word) {
  if (!word.empty() && word.find_first_not_of("0123456789") == std::string::npos) {
    const auto number = static_cast<std::uint16_t>(parse_number(word, 0, UINT16_MAX));
    return {number, stack::find_command(profile, number)};
  }
  if (const stack::Command* const command = stack::find_command(profile, word)) return {command->number, command};
  std::vector<std::string> names;
  for (const stack::Profile* each :
       {profile, stack::built_in_profile("universal"), stack::built_in_profile("common-practice")}) {
    if (each == nullptr) continue;
    for (const stack::Command& command : each->commands) names.push_back(hyphenated(command.name));
  }
  throw Failure(fmt::format("no command is called \"{}\"{}: `hartwave profiles {}` lists them", word,
                            did_you_mean(word, names), profile != nullptr ? profile->name : "universal"));
}

}  // namespace

TypedRequest parse_request(const stack::Contact& device, const std::string& command,
                           const std::vector<std::string>& settings, const std::optional<Bytes>& data,
                           const Completion& complete) {
  TypedRequest request = look_up(device.profile, command);
  if (request.command == nullptr && !settings.empty()) {
    throw Failure(fmt::format("the fields of command {} are not known: give its bytes with --data, or a --profile",
                              request.number));
  }
  try {
    if (data) {
      request.data = *data;
    } else if (request.command != nullptr) {
      std::vector<stack::Setting> parsed(settings.size());
      std::ranges::transform(settings, parsed.begin(), stack::parse_setting);
      if (complete) complete(*request.command, parsed);
      const int revision = std::clamp(device.identity.revision, stack::kOldestRevision, stack::kNewestRevision);
      request.data = stack::encode(request.command->request, parsed, revision);
    }
    static_cast<void>(stack::make_request(device.identity.address(), request.number, request.data));
  } catch (const std::logic_error& mistake) {
    throw Failure(fmt::format("command {}: {}", request.number, mistake.what()));
  }
  return request;
}

}  // namespace hartwave
