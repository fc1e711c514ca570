# Defines LiquidDSP::LiquidDSP. Debian's liquid-dsp has neither a CMake package nor a pkg-config file.
find_library(LiquidDSP_LIBRARY liquid)
find_path(LiquidDSP_INCLUDE_DIR liquid/liquid.h)
mark_as_advanced(LiquidDSP_LIBRARY LiquidDSP_INCLUDE_DIR)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(LiquidDSP REQUIRED_VARS LiquidDSP_LIBRARY LiquidDSP_INCLUDE_DIR)

if(LiquidDSP_FOUND AND NOT TARGET LiquidDSP::LiquidDSP)
  add_library(LiquidDSP::LiquidDSP UNKNOWN IMPORTED)
  set_target_properties(LiquidDSP::LiquidDSP PROPERTIES
    IMPORTED_LOCATION "${LiquidDSP_LIBRARY}" INTERFACE_INCLUDE_DIRECTORIES "${LiquidDSP_INCLUDE_DIR}")
endif()
