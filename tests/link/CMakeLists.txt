hartwave_test(link
  stations_test.cpp
  traffic_test.cpp)
target_link_libraries(link_test PRIVATE hartwave::link)
