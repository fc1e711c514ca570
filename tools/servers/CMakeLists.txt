find_path(MODBUS_INCLUDE_DIR modbus.h PATH_SUFFIXES modbus REQUIRED)
# Only its header: the library is loaded for --mqtt.
find_path(MOSQUITTO_INCLUDE_DIR mosquitto.h REQUIRED)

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
  src/modbus/tcp_server.cpp
  src/mqtt/broker.cpp
  src/mqtt/publisher.cpp
  src/mqtt/session.cpp
  src/web/feed.cpp
  src/web/host_check.cpp
  src/web/live_page.cpp)
target_include_directories(hartwave_servers SYSTEM PRIVATE ${MODBUS_INCLUDE_DIR} ${MOSQUITTO_INCLUDE_DIR})
target_link_libraries(hartwave_servers PUBLIC hartwave::io hartwave::page)
hartwave_watch_threads(hartwave_servers "bridge/|_server|mqtt/p|web/")

file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/hartwave)
set_source_files_properties(src/web/live_page.cpp PROPERTIES COMPILE_DEFINITIONS
  "HARTWAVE_WEB_MODULE=\"hartwave-web${CMAKE_SHARED_MODULE_SUFFIX}\";HARTWAVE_MODULE_FOLDER=\"${module_folder}\"")
if(HARTWAVE_LINKED_LIBRARIES)
  target_sources(hartwave_servers PRIVATE src/web/http_server.cpp)
  return()
endif()

# The module that serves the page.
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
add_library(hartwave_web MODULE src/web/http_server.cpp)
hartwave_compile_options(hartwave_web)
target_include_directories(hartwave_web PRIVATE include ../io/${system}/include)
target_link_libraries(hartwave_web PRIVATE PkgConfig::httplib Threads::Threads)
set_target_properties(hartwave_web PROPERTIES
  PREFIX "" OUTPUT_NAME hartwave-web LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
hartwave_watch_threads(hartwave_web .)
install(TARGETS hartwave_web DESTINATION ${CMAKE_INSTALL_LIBDIR}/hartwave COMPONENT cli)
