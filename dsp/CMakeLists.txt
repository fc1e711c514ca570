find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(hwy REQUIRED)

hartwave_library(dsp
  src/bit_rate.cpp
  src/buzz_canceller.cpp
  src/carrier_detector.cpp
  src/cleaner.cpp
  src/click_blanker.cpp
  src/comb.cpp
  src/conditioning.cpp
  src/correlator.cpp
  src/equalizer.cpp
  src/fft.cpp
  src/final_reading.cpp
  src/fir.cpp
  src/fit.cpp
  src/flaws.cpp
  src/front_end.cpp
  src/kernels.cpp
  src/leftover_lines.cpp
  src/loop_model.cpp
  src/low_pass.cpp
  src/modulator.cpp
  src/noise_survey.cpp
  src/plant_noise.cpp
  src/quick_detector.cpp
  src/receiver.cpp
  src/remodulate.cpp
  src/rivals.cpp
  src/rough_measure.cpp
  src/separation.cpp
  src/sequence_search.cpp
  src/spectrum.cpp
  src/steadiness.cpp
  src/swap_evidence.cpp
  src/tone_canceller.cpp
  src/tone_follower.cpp
  src/tone_hunter.cpp
  src/transcriber.cpp
  src/trust.cpp)
target_link_libraries(hartwave_dsp PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy)
hartwave_precompile(hartwave_dsp)
if(NOT MSVC)
  target_compile_options(hartwave_dsp PRIVATE -fno-math-errno)
  # Under sanitizers, these checks would keep each vector in memory. ASan still sees every load and store of samples.
  set(in_registers -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,pointer-overflow,object-size)
  hartwave_source_options("-funroll-loops;$<$<CONFIG:Sanitize,Fuzz>:${in_registers}>" src/kernels.cpp)
  # Eigen 3.4.0 loads a std::complex<float> as one double, by an SSE instruction that needs no alignment.
  target_compile_options(hartwave_dsp PRIVATE $<$<CONFIG:Sanitize,Fuzz>:-fno-sanitize=alignment>)
endif()
# Samples are finite from the front end on, so complex products need no check for infinities.
target_compile_options(hartwave_dsp PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
