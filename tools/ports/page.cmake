# The toolchain for WebAssembly. tools/ports/prepare puts it beside emscripten and the libraries.
set(EMSCRIPTEN_ROOT_PATH ${CMAKE_CURRENT_LIST_DIR}/emscripten)
set(CMAKE_FIND_ROOT_PATH ${CMAKE_CURRENT_LIST_DIR})
include(${EMSCRIPTEN_ROOT_PATH}/cmake/Modules/Platform/Emscripten.cmake)
set(CMAKE_C_FLAGS_INIT "-msimd128 -mbulk-memory -mnontrapping-fptoint")
# Exceptions go through JavaScript. With -fwasm-exceptions, clang 16 and 19 both free a moved std::unique_ptr a second
# time when a `catch` throws, as in open_recording().
set(CMAKE_CXX_FLAGS_INIT "${CMAKE_C_FLAGS_INIT} -fexceptions")
# Anything that rewrites the module after linking needs a newer binaryen than Debian 12 has.
set(CMAKE_EXE_LINKER_FLAGS_INIT "-sWASM_BIGINT -sERROR_ON_WASM_CHANGES_AFTER_LINK")
foreach(type RELEASE MINSIZEREL)
  set(CMAKE_EXE_LINKER_FLAGS_${type} -O1 CACHE STRING "" FORCE)
endforeach()
set(CMAKE_CXX_STANDARD_INCLUDE_DIRECTORIES ${CMAKE_CURRENT_LIST_DIR}/include)
set(HARTWAVE_LINKED_LIBRARIES "-L${CMAKE_CURRENT_LIST_DIR}/lib -lFLAC -lvorbis -lopus -logg -lzip -lz -lpcap")
