hartwave_library(master
  src/commissioning.cpp
  src/device_check.cpp
  src/device_values.cpp
  src/line_loop.cpp
  src/master_session.cpp
  src/polling.cpp
  src/simulation/conversation.cpp
  src/simulation/device_rack.cpp
  src/simulation/rule_breaker.cpp
  src/simulation/simulated_line.cpp
  src/stepped_job.cpp
  src/sub_devices.cpp
  src/tasks.cpp
  src/typed_request.cpp
  src/watched_loop.cpp)
target_link_libraries(hartwave_master PUBLIC hartwave::formats)
