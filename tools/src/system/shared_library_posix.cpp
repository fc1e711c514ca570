#include <dlfcn.h>

#include <utility>

#include "system/failure.hpp"
#include "system/shared_library.hpp"

namespace hartwave::tools {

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

}  // namespace hartwave::tools
