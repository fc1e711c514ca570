#include "render/words.hpp"

#include <fmt/core.h>

namespace hartwave::tools {

std::string_view name_of(link::FrameKind kind) {
  if (kind == link::FrameKind::kRequest) return "request";
  return kind == link::FrameKind::kReply ? "reply" : "burst";
}

std::string_view name_of(link::Master master) { return master == link::Master::kPrimary ? "primary" : "secondary"; }

std::string address_text(link::Address address) {
  return address.is_long ? fmt::format("{:010X}", address.value) : std::to_string(address.value);
}

std::vector<std::string> problems_of(const FrameEvent& event) {
  std::vector<std::string> problems;
  problems.reserve(event.heard.problems.size() + event.message.problems.size());
  for (const link::Problem problem : event.heard.problems) problems.emplace_back(link::name_of(problem));
  problems.insert(problems.end(), event.message.problems.begin(), event.message.problems.end());
  return problems;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

}  // namespace hartwave::tools
