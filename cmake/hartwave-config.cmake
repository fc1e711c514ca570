# The libraries are static, so whoever links them links their dependencies too.
include(CMakeFindDependencyMacro)
find_dependency(hwy)
find_dependency(tomlplusplus)

# A function, so that the caller's module path stays as it was even when the search fails.
function(_hartwave_find_liquid)
  set(CMAKE_MODULE_PATH "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  find_package(LiquidDSP QUIET)
endfunction()
_hartwave_find_liquid()
if(NOT TARGET LiquidDSP::LiquidDSP)
  set(hartwave_FOUND FALSE)
  set(hartwave_NOT_FOUND_MESSAGE "hartwave needs liquid-dsp (libliquid-dev on Debian), which was not found.")
  return()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/hartwave-targets.cmake")
