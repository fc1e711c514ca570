find_package(nlohmann_json REQUIRED)

hartwave_test(tools
  ../support/events.cpp
  ../support/gateway.cpp
  ../support/hart_ip_server.cpp
  ../support/shell.cpp
  ../support/terminals.cpp
  audio_forms_test.cpp
  awkward_devices_test.cpp
  bridge_test.cpp
  commands_test.cpp
  diagnosis_test.cpp
  endurance_test.cpp
  filters_test.cpp
  gateway_test.cpp
  logs_test.cpp
  parts_test.cpp
  pcap_test.cpp
  resampler_test.cpp
  serial_port_test.cpp
  sound_card_test.cpp
  table_forms_test.cpp
  talking_test.cpp
  typed_hex_test.cpp
  viewer_test.cpp)
target_link_libraries(tools_test PRIVATE hartwave::tools nlohmann_json::nlohmann_json)
target_compile_definitions(tools_test PRIVATE
  HARTWAVE_PROGRAM_DIR="$<TARGET_FILE_DIR:hartwave_cli>" HARTWAVE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# One test stands in for a serial port's driver.
target_link_options(tools_test PRIVATE LINKER:--wrap=ioctl)
find_package(PkgConfig REQUIRED)
pkg_check_modules(modbus_client REQUIRED IMPORTED_TARGET libmodbus)
target_link_libraries(tools_test PRIVATE PkgConfig::modbus_client)
add_dependencies(tools_test hartwave_cli)
