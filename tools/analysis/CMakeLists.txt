hartwave_library(analysis
  src/analyser.cpp
  src/diagnosis/burst.cpp
  src/diagnosis/burst_check.cpp
  src/diagnosis/carrier_check.cpp
  src/diagnosis/clipping_check.cpp
  src/diagnosis/diagnostician.cpp
  src/diagnosis/noise_check.cpp
  src/diagnosis/overlap_check.cpp
  src/diagnosis/rate_check.cpp
  src/diagnosis/reply_check.cpp
  src/diagnosis/talkers.cpp
  src/diagnosis/tone_check.cpp
  src/echoes.cpp
  src/frame_filter.cpp
  src/words.cpp)
target_link_libraries(hartwave_analysis PUBLIC hartwave::stack fmt::fmt)
hartwave_precompile(hartwave_analysis fmt/format.h)
