#pragma once

#include <initializer_list>
#include <string>

namespace hartwave {

/// A library that is loaded only once it is needed, and then stays. Each call throws Failure.
class SharedLibrary {
 public:
  /// Takes the first of the files that this system has.
  SharedLibrary(std::string name, std::initializer_list<const char*> file_names);

  template <typename Pointer>
  [[nodiscard]] Pointer function(const char* name) const {
    return reinterpret_cast<Pointer>(address_of(name));
  }
  [[nodiscard]] void* address_of(const char* function_name) const;

 private:
  std::string name_;
  void* handle_ = nullptr;
};

/// The folder that the running program is in.
[[nodiscard]] std::string program_folder();

}  // namespace hartwave
