hartwave_test(link
  field_faults_test.cpp
  floor_test.cpp
  framing_test.cpp
  hearing_test.cpp
  plant_test.cpp
  stations_test.cpp
  traffic_test.cpp)
target_link_libraries(link_test PRIVATE hartwave::link hartwave_trial)
if(NOT WIN32) # tools/ports builds neither rapidcheck nor spandsp for it.
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(spandsp REQUIRED IMPORTED_TARGET spandsp)
  target_sources(link_test PRIVATE any_frame_test.cpp spandsp_test.cpp)
  target_link_libraries(link_test PRIVATE PkgConfig::spandsp)
endif()
