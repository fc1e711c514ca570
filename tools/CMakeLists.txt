# The rooms, from the innermost out. docs/architecture.md shows them.
find_package(fmt REQUIRED)
add_subdirectory(analysis)
add_subdirectory(formats)
add_subdirectory(recordings)

if(HARTWAVE_BUILD_IO)
  find_package(Threads REQUIRED)
  add_subdirectory(io)
  add_subdirectory(flags)
  add_subdirectory(bindings)
endif()

if(HARTWAVE_BUILD_PROGRAM)
  add_subdirectory(page)
  add_subdirectory(servers)
  add_subdirectory(cli)
endif()

foreach(room formats recordings io flags c servers cli)
  if(TARGET hartwave_${room})
    target_precompile_headers(hartwave_${room} REUSE_FROM hartwave_analysis)
  endif()
endforeach()
