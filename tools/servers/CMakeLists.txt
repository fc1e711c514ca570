find_path(MODBUS_INCLUDE_DIR modbus.h PATH_SUFFIXES modbus REQUIRED)

hartwave_room(servers
  src/bridge/hart_ip_service.cpp
  src/bridge/io_system.cpp
  src/bridge/own_device.cpp
  src/bridge/relay.cpp
  src/bridge/subscriptions.cpp
  src/bridge/virtual_modem.cpp
  src/modbus/serial_framing.cpp
  src/modbus/serial_server.cpp
  src/modbus/service.cpp
  src/modbus/tcp_framing.cpp
  src/modbus/tcp_server.cpp)
target_include_directories(hartwave_servers SYSTEM PRIVATE ${MODBUS_INCLUDE_DIR})
target_link_libraries(hartwave_servers PUBLIC hartwave::io)
hartwave_watch_threads(hartwave_servers "bridge/|_server")
