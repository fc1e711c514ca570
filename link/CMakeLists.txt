hartwave_library(link
  src/best_reading.cpp
  src/byte_framer.cpp
  src/collision.cpp
  src/crosstalk.cpp
  src/frame.cpp
  src/frame_finder.cpp
  src/headless.cpp
  src/heard_frame.cpp
  src/line_watch.cpp
  src/listener.cpp
  src/master.cpp
  src/modem.cpp
  src/slave.cpp
  src/turns.cpp
  src/verdict.cpp)
target_link_libraries(hartwave_link PUBLIC hartwave::dsp)
hartwave_precompile(hartwave_link)
