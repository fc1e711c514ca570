# The language level and warnings that every target here is built with.
function(hartwave_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  # The page must be small, and its time goes on the receiver and on tables.
  if(EMSCRIPTEN AND NOT target MATCHES "_(dsp|link|recordings)$")
    target_compile_options(${target} PRIVATE -Oz)
  endif()
  # Only the rooms that handle every sample gain from -O3, and only those that handle every frame from -O2.
  if(NOT EMSCRIPTEN AND NOT MSVC AND target MATCHES "^hartwave_(stack|analysis|formats|logs)$")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
  elseif(NOT EMSCRIPTEN AND NOT MSVC AND target MATCHES "^hartwave_(master|io|outputs|flags|servers|web|c|cli)$")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  # With sanitizers, -O1 takes longer to compile than it saves in the tests, except for those first rooms.
  if(target MATCHES "^hartwave_(stack|analysis|formats|logs|master|io|outputs|flags|servers|web|c|cli)$")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Sanitize>:-Og>)
  endif()
  # In the page, a call that may need cleaning up after goes through JavaScript. These catch nothing, and an exception that
  # passes through them ends the worker.
  if(EMSCRIPTEN AND target MATCHES "_(dsp|link)$")
    target_compile_options(${target} PRIVATE -fignore-exceptions)
  endif()
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  endif()
  # g++ takes a source that is included in the joined text for a header.
  if(CMAKE_UNITY_BUILD)
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
endfunction()

# Parsing the system's headers would be nearly half of the build's time. Other targets may reuse what this one parses.
# No header of ours is among them, so a compiler cache stays valid in any folder.
function(hartwave_precompile target)
  set(headers algorithm chrono cmath complex deque functional map memory optional random span string variant vector ${ARGN})
  list(TRANSFORM headers REPLACE ".+" "<\\0>")
  target_precompile_headers(${target} PRIVATE ${headers})
endfunction()
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()

# Compiles these sources with other options than the rest of their target.
function(hartwave_source_options options)
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS "${options}" SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# A room, hartwave::<name>. Only its include/ folder is visible to those that link it.
function(hartwave_room name)
  add_library(hartwave_${name} STATIC ${ARGN})
  add_library(hartwave::${name} ALIAS hartwave_${name})
  hartwave_compile_options(hartwave_${name})
  target_include_directories(hartwave_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE src)
endfunction()

# A room that is installed, with the headers in its include/hartwave/. The others there are only for later rooms.
function(hartwave_library name)
  hartwave_room(${name} ${ARGN})
  set_target_properties(hartwave_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS hartwave_${name} EXPORT hartwave-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY include/hartwave DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} OPTIONAL)
endfunction()

# Names the sources that start threads or share data between them. Only they are built for ThreadSanitizer. The rest is
# compiled as for a release, so a compiler cache has it already.
function(hartwave_watch_threads target pattern)
  if(NOT HARTWAVE_SANITIZE_THREADS)
    return()
  endif()
  get_target_property(threaded ${target} SOURCES)
  list(FILTER threaded INCLUDE REGEX ${pattern})
  # Under a sanitizer, g++ takes the inside of an empty std::optional for uninitialised.
  hartwave_source_options("-fsanitize=thread;-O1;-g1;$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>" ${threaded})
  target_link_options(${target} PUBLIC -fsanitize=thread)
endfunction()
