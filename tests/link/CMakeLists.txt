hartwave_test(link
  field_faults_test.cpp
  framing_test.cpp
  hearing_test.cpp plant_test.cpp
  stations_test.cpp
  traffic_test.cpp)
target_link_libraries(link_test PRIVATE hartwave::link hartwave_trial)
