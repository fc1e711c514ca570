# libhartwave, the C interface. It is hartwave::c to CMake, and hartwave to pkg-config.
add_library(hartwave_c SHARED
  src/interface.cpp
  src/laboratory.cpp
  src/listening.cpp
  src/talking.cpp
  src/typed_hex.cpp)
add_library(hartwave::c ALIAS hartwave_c)
hartwave_compile_options(hartwave_c)
set_target_properties(hartwave_c PROPERTIES
  OUTPUT_NAME hartwave EXPORT_NAME c SOVERSION 1 INTERFACE_COMPILE_FEATURES "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(hartwave_c PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_definitions(hartwave_c PRIVATE HARTWAVE_VERSION="${PROJECT_VERSION}")
target_link_libraries(hartwave_c PRIVATE hartwave::flags)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_options(hartwave_c PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()
install(TARGETS hartwave_c EXPORT hartwave-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/hartwave DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

# These two files find the library by relative paths, so that an installation works from any place.
file(RELATIVE_PATH prefix_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(hartwave.pc.in hartwave.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hartwave.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(HARTWAVE_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package goes, below the prefix")
file(RELATIVE_PATH library_folder ${CMAKE_INSTALL_PREFIX}/${HARTWAVE_PYTHON_DIR}/hartwave ${CMAKE_INSTALL_FULL_LIBDIR})
file(GENERATE OUTPUT library.txt CONTENT "${library_folder}/$<TARGET_SONAME_FILE_NAME:hartwave_c>\n")
install(DIRECTORY python/hartwave DESTINATION ${HARTWAVE_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/library.txt DESTINATION ${HARTWAVE_PYTHON_DIR}/hartwave)
