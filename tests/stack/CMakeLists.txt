hartwave_test(stack
  codec_test.cpp
  detectors_test.cpp
  gateway_test.cpp
  host_test.cpp
  interpreter_test.cpp
  profile_test.cpp
  simulated_detectors_test.cpp
  simulated_device_test.cpp)
target_link_libraries(stack_test PRIVATE hartwave::stack)
target_compile_definitions(stack_test PRIVATE
  PROFILES_GUIDE="${PROJECT_SOURCE_DIR}/docs/profiles.md"
  SIMULATOR_GUIDE="${PROJECT_SOURCE_DIR}/docs/simulator.md")
