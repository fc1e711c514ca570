find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(modbus REQUIRED libmodbus)

set(CMAKE_UNITY_BUILD OFF) # Each target has its own entry point, under one name.
set(targets commands frames hart_ip hex modbus profiles receiver tables)

# Outside the fuzz preset nothing here is built. The sources are only named, so that the linter knows their flags.
add_library(fuzz_support STATIC EXCLUDE_FROM_ALL fuzz.cpp)
hartwave_compile_options(fuzz_support)
foreach(folder formats/src logs/src recordings/src io/include servers/include servers/src)
  target_include_directories(fuzz_support PUBLIC ${PROJECT_SOURCE_DIR}/tools/${folder})
endforeach()
target_include_directories(fuzz_support SYSTEM PRIVATE ${modbus_INCLUDE_DIRS})
target_link_libraries(fuzz_support PUBLIC hartwave::logs hartwave::master hartwave::recordings nlohmann_json::nlohmann_json)
if(NOT HARTWAVE_FUZZ)
  list(TRANSFORM targets APPEND .cpp)
  target_sources(fuzz_support PRIVATE ${targets})
  return()
endif()

# The servers' parsers. The rest of that room needs sockets, and is not compiled.
set(parsers bridge/hart_ip_service.cpp bridge/own_device.cpp bridge/subscriptions.cpp
  modbus/serial_framing.cpp modbus/service.cpp modbus/tcp_framing.cpp)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/tools/servers/src/)
target_sources(fuzz_support PRIVATE ${parsers})

# Sample arithmetic takes the same branches whatever the numbers, so libFuzzer is guided by the link and the diagnosis.
# UBSan's checks of pointers keep the inner loops from being inlined, and ASan reports what a bad pointer reaches.
target_compile_options(hartwave_dsp PRIVATE
  -O2 -fno-sanitize=fuzzer-no-link,null,alignment,pointer-overflow,object-size,vptr)

foreach(name ${targets})
  add_executable(fuzz_${name} ${name}.cpp)
  hartwave_compile_options(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE fuzz_support)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
