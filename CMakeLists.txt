cmake_minimum_required(VERSION 3.22)
project(hartwave VERSION 0.1.0 DESCRIPTION "A software Bell 202 modem and HART stack" LANGUAGES CXX)

include(GNUInstallDirs)
include(cmake/embed.cmake)
list(PREPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

option(HARTWAVE_BUILD_PROGRAM "Build the hartwave program, and so need its audio libraries" ON)

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
endif()

# The language level and warnings that every target here is built with.
function(hartwave_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
  endif()
endfunction()

# One of the installed libraries, hartwave::<name>. Only its include/ folder is visible to those that link it.
function(hartwave_library name)
  add_library(hartwave_${name} STATIC ${ARGN})
  add_library(hartwave::${name} ALIAS hartwave_${name})
  hartwave_compile_options(hartwave_${name})
  set_target_properties(hartwave_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(hartwave_${name} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  install(TARGETS hartwave_${name} EXPORT hartwave-targets)
  install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endfunction()

add_subdirectory(dsp)
add_subdirectory(link)
add_subdirectory(stack)
if(HARTWAVE_BUILD_PROGRAM)
  add_subdirectory(tools)
endif()
include(cmake/install.cmake)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/deb.cmake)
  # The tests run the program.
  if(BUILD_TESTING AND HARTWAVE_BUILD_PROGRAM)
    enable_testing()
    add_subdirectory(tests)
    add_subdirectory(docs/example)
  endif()
  if(HARTWAVE_FUZZ OR (BUILD_TESTING AND HARTWAVE_BUILD_PROGRAM))
    add_subdirectory(tests/fuzz)
  endif()
endif()
