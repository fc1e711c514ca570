#include "io/profile_loading.hpp"

#include <fmt/format.h>

#include "analysis/words.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/path.hpp"
#include "io/text_file.hpp"

namespace hartwave {
namespace {

bool is_file(const std::string& word) {
  if (stack::built_in_profile(word) != nullptr) return false;
  std::error_code error;
  return word.find_first_of("./\\") != std::string::npos || std::filesystem::exists(path_of(word), error);
}

stack::Profile read_profile(const std::string& path) {
  std::string text = read_text_file(path, kMaxTomlBytes);
  stack::Profile profile = stack::parse_profile(text, path);
  profile.source = std::move(text);
  return profile;
}

[[noreturn]] void reject_name(const std::string& name, const stack::Catalog& catalog) {
  throw Failure(
      fmt::format("no profile or file is called \"{}\": the profiles are {}", name, join(catalog.names(), ", ")));
}

}  // namespace

stack::Profile load_profile(const std::string& name_or_path) {
  if (is_file(name_or_path)) return read_profile(name_or_path);
  const stack::Profile* const profile = stack::built_in_profile(name_or_path);
  if (profile == nullptr) reject_name(name_or_path, {});
  return *profile;
}

stack::Catalog load_catalog(const std::vector<std::string>& names_and_paths) {
  stack::Catalog catalog;
  // Loads files first, so that a name can refer to a profile from a file.
  for (const std::string& word : names_and_paths) {
    if (is_file(word)) catalog.add(read_profile(word));
  }
  for (const std::string& word : names_and_paths) {
    if (is_file(word)) continue;
    if (catalog.named(word) == nullptr) reject_name(word, catalog);
    catalog.assume(word);
  }
  return catalog;
}

}  // namespace hartwave
