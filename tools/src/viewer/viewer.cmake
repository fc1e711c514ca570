# The viewer's share of hartwave_tools, with the page compiled in, and the module that serves it.
find_package(LiquidDSP REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

file(GLOB page_sources page/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_sources})
include(page/bundle.cmake)
hartwave_bundle_page(${CMAKE_CURRENT_BINARY_DIR}/page.html)
hartwave_embed(${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp viewer/embedded.hpp hartwave::tools
  ${CMAKE_CURRENT_BINARY_DIR} page.html)

target_sources(hartwave_tools PRIVATE
  ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp
  src/viewer/clip_cutter.cpp
  src/viewer/feed.cpp
  src/viewer/host_check.cpp
  src/viewer/line_survey.cpp
  src/viewer/live_page.cpp
  src/viewer/page.cpp
  src/viewer/records.cpp
  src/viewer/report_writer.cpp
  src/viewer/roll_call.cpp
  src/viewer/waveform_choice.cpp)
target_link_libraries(hartwave_tools PRIVATE LiquidDSP::LiquidDSP)

add_library(hartwave_web MODULE src/viewer/http_server.cpp)
hartwave_compile_options(hartwave_web)
target_include_directories(hartwave_web PRIVATE src)
target_link_libraries(hartwave_web PRIVATE PkgConfig::httplib Threads::Threads)
set_target_properties(hartwave_web PROPERTIES
  PREFIX "" OUTPUT_NAME hartwave-web LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS hartwave_web DESTINATION ${CMAKE_INSTALL_LIBDIR}/hartwave)
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/hartwave)
set_source_files_properties(src/viewer/live_page.cpp PROPERTIES COMPILE_DEFINITIONS
  "HARTWAVE_WEB_MODULE=\"hartwave-web${CMAKE_SHARED_MODULE_SUFFIX}\";HARTWAVE_MODULE_FOLDER=\"${module_folder}\"")
