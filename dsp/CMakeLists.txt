hartwave_library(dsp
  src/loop_model.cpp
  src/modulator.cpp)
