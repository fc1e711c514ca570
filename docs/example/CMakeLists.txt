cmake_minimum_required(VERSION 3.22)
project(print_values LANGUAGES CXX)

if(NOT TARGET hartwave::stack)
  find_package(hartwave 0.1 REQUIRED)
endif()
# hartwave::stack does no I/O, so this example reads its file with libsndfile.
find_package(PkgConfig REQUIRED)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)

add_executable(print_values print_values.cpp)
set_target_properties(print_values PROPERTIES CXX_EXTENSIONS OFF)
target_link_libraries(print_values PRIVATE hartwave::stack PkgConfig::sndfile)

if(TARGET hartwave::io)
  foreach(name ask_device print_events)
    add_executable(${name} ${name}.cpp)
    set_target_properties(${name} PROPERTIES CXX_EXTENSIONS OFF)
    target_link_libraries(${name} PRIVATE hartwave::io)
  endforeach()
endif()
