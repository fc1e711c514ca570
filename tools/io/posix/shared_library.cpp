#include <dlfcn.h>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include <climits>
#include <filesystem>

#include "hartwave/analysis/failure.hpp"
#include "io/shared_library.hpp"

namespace hartwave {
namespace {

std::string program_folder() {
  std::string program = "/proc/self/exe";
#ifdef __APPLE__
  std::uint32_t size = PATH_MAX;
  program.resize(size);
  _NSGetExecutablePath(program.data(), &size);
#endif
  std::error_code unknown;
  return std::filesystem::canonical(program.c_str(), unknown).parent_path().string();
}

}  // namespace

FindFunction load_library(const std::string& name, const std::vector<std::string>& files) {
  constexpr std::string_view kOrigin = "$ORIGIN";
  for (std::string file : files) {
    if (file.starts_with(kOrigin)) file.replace(0, kOrigin.size(), program_folder());
    void* const handle = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (handle == nullptr) continue;
    return [handle, name](const char* function_name) {
      void* const address = dlsym(handle, function_name);
      if (address == nullptr) throw Failure("the installed " + name + " lacks " + function_name);
      return address;
    };
  }
  throw Failure("this needs " + name + ", which cannot be loaded: install it");
}

}  // namespace hartwave
