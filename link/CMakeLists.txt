hartwave_library(link
  src/frame.cpp
  src/frame_finder.cpp
  src/heard_frame.cpp
  src/listener.cpp
  src/verdict.cpp)
target_link_libraries(hartwave_link PUBLIC hartwave::dsp)
