#pragma once

#include <initializer_list>
#include <string>

/// A pointer to the function of this name in a SharedLibrary. Its header gives the type.
#define HARTWAVE_FUNCTION(library, name) reinterpret_cast<decltype(&(name))>((library).address_of(#name))

namespace hartwave {

/// A library that is loaded only once it is needed, and then stays. Each call throws Failure.
class SharedLibrary {
 public:
  /// Takes the first of the files that this system has.
  SharedLibrary(std::string name, std::initializer_list<const char*> file_names);

  [[nodiscard]] void* address_of(const char* function_name) const;

 private:
  std::string name_;
  void* handle_ = nullptr;
};

/// The folder that the running program is in.
[[nodiscard]] std::string program_folder();

}  // namespace hartwave
