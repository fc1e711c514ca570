hartwave_test(link
  field_faults_test.cpp
  framing_test.cpp
  hearing_test.cpp
  plant_test.cpp
  spandsp_test.cpp
  stations_test.cpp
  traffic_test.cpp)
find_package(PkgConfig REQUIRED)
pkg_check_modules(spandsp REQUIRED IMPORTED_TARGET spandsp)
target_link_libraries(link_test PRIVATE hartwave::link hartwave_trial PkgConfig::spandsp)
