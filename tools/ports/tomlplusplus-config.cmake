# toml++ from its headers alone. Debian's own package names its library for x86-64 Linux.
if(NOT TARGET tomlplusplus::tomlplusplus)
  add_library(tomlplusplus::tomlplusplus INTERFACE IMPORTED)
  get_filename_component(toml_prefix ${CMAKE_CURRENT_LIST_DIR}/../../.. ABSOLUTE)
  target_include_directories(tomlplusplus::tomlplusplus INTERFACE ${toml_prefix}/include)
endif()
