hartwave_library(link
  src/frame.cpp)
target_link_libraries(hartwave_link PUBLIC hartwave::dsp)
