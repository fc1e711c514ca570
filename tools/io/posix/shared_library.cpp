#include <dlfcn.h>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include <climits>
#include <filesystem>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/shared_library.hpp"

namespace hartwave {

SharedLibrary::SharedLibrary(std::string name, std::initializer_list<const char*> file_names) : name_(std::move(name)) {
  for (const char* const file_name : file_names) {
    handle_ = dlopen(file_name, RTLD_LAZY | RTLD_LOCAL);
    if (handle_ != nullptr) return;
  }
  throw Failure("this needs " + name_ + ", which cannot be loaded: install it");
}

void* SharedLibrary::address_of(const char* function_name) const {
  void* const address = dlsym(handle_, function_name);
  if (address == nullptr) throw Failure("the installed " + name_ + " lacks " + function_name);
  return address;
}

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

}  // namespace hartwave
