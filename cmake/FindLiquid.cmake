# Defines Liquid::Liquid. Debian's liquid-dsp has no CMake package.
find_library(Liquid_LIBRARY liquid)
find_path(Liquid_INCLUDE_DIR liquid/liquid.h)
mark_as_advanced(Liquid_LIBRARY Liquid_INCLUDE_DIR)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(Liquid REQUIRED_VARS Liquid_LIBRARY Liquid_INCLUDE_DIR)

if(Liquid_FOUND AND NOT TARGET Liquid::Liquid)
  add_library(Liquid::Liquid UNKNOWN IMPORTED)
  set_target_properties(Liquid::Liquid PROPERTIES
    IMPORTED_LOCATION "${Liquid_LIBRARY}" INTERFACE_INCLUDE_DIRECTORIES "${Liquid_INCLUDE_DIR}")
endif()
