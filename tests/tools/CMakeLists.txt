find_package(nlohmann_json REQUIRED)

hartwave_test(tools
  ../support/events.cpp
  ../support/hart_ip_server.cpp
  ../support/shell.cpp
  ../support/terminals.cpp
  bridge_test.cpp
  commands_test.cpp
  parts_test.cpp
  pcap_test.cpp
  sound_card_test.cpp
  talking_test.cpp)
target_link_libraries(tools_test PRIVATE hartwave::tools nlohmann_json::nlohmann_json)
target_compile_definitions(tools_test PRIVATE
  HARTWAVE_PROGRAM_DIR="$<TARGET_FILE_DIR:hartwave_cli>" HARTWAVE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_dependencies(tools_test hartwave_cli)
