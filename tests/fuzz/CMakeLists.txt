find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(modbus REQUIRED libmodbus)

set(targets commands frames hart_ip hex modbus profiles receiver tables)

# Outside the fuzz preset nothing here is built. The sources are only named, so that the linter knows their flags.
add_library(fuzz_support STATIC EXCLUDE_FROM_ALL fuzz.cpp)
hartwave_compile_options(fuzz_support)
target_include_directories(fuzz_support PUBLIC ${PROJECT_SOURCE_DIR}/tools/src)
target_include_directories(fuzz_support SYSTEM PRIVATE ${modbus_INCLUDE_DIRS})
target_link_libraries(fuzz_support PUBLIC hartwave::stack fmt::fmt nlohmann_json::nlohmann_json)
if(NOT HARTWAVE_FUZZ)
  list(TRANSFORM targets APPEND .cpp)
  target_sources(fuzz_support PRIVATE ${targets})
  return()
endif()

# The parsers in tools/ and what they call. The rest of the program is not compiled.
set(parsers
  bridge/hart_ip_service.cpp
  bridge/own_device.cpp
  bridge/subscriptions.cpp
  diagnosis/*.cpp
  events/*.cpp
  inputs/forms.cpp
  inputs/sample_chunk.cpp
  inputs/sigrok_metadata.cpp
  inputs/table/*.cpp
  inputs/units.cpp
  modbus/serial_framing.cpp
  modbus/service.cpp
  modbus/tcp_framing.cpp
  net/hart_ip.cpp
  pcap/frame_messages.cpp
  pcap/message_stream.cpp
  pcap/packet_analyser.cpp
  pcap/packets.cpp
  pcap/server_tally.cpp
  render/*.cpp
  system/console.cpp
  system/platform.cpp
  text/*.cpp)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/tools/src/)
file(GLOB parsers CONFIGURE_DEPENDS ${parsers})
target_sources(fuzz_support PRIVATE ${parsers})

# Sample arithmetic compares millions of numbers, from which libFuzzer learns nothing.
target_compile_options(hartwave_dsp PRIVATE -fno-sanitize-coverage=trace-cmp)

foreach(name ${targets})
  add_executable(fuzz_${name} ${name}.cpp)
  hartwave_compile_options(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE fuzz_support)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
