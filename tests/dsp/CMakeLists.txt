find_package(hwy REQUIRED)
hartwave_test(dsp blocks_test.cpp flaws_test.cpp kernels_test.cpp receiver_test.cpp textbook_test.cpp)
target_link_libraries(dsp_test PRIVATE hartwave::dsp hwy::hwy)
