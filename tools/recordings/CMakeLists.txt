hartwave_library(recordings
  src/byte_stream.cpp
  src/forms.cpp
  src/raw_samples.cpp
  src/readers.cpp
  src/recording.cpp
  src/resampler.cpp
  src/sample_chunk.cpp
  src/sample_extent.cpp
  src/sample_format.cpp
  src/sigrok_metadata.cpp
  src/source/units.cpp
  src/synthesis.cpp
  src/table/cells.cpp
  src/table/columns.cpp
  src/table/labels.cpp
  src/table/layout.cpp
  src/table/table_reader.cpp
  src/table/text_lines.cpp
  src/table/time_grid.cpp
  src/table/time_stamps.cpp
  src/wild_samples.cpp)
target_link_libraries(hartwave_recordings PUBLIC hartwave::formats)

if(HARTWAVE_WITH_SNDFILE)
  find_package(Sndfile REQUIRED)
  target_sources(hartwave_recordings PRIVATE src/audio_file.cpp src/broadcast_wav.cpp src/virtual_file.cpp)
  target_link_libraries(hartwave_recordings PRIVATE Sndfile::Sndfile)
else()
  target_compile_definitions(hartwave_recordings PRIVATE HARTWAVE_WITHOUT_SNDFILE)
endif()

if(HARTWAVE_WITH_LIBZIP)
  # Only its header: the caller loads the library when a sigrok session is met.
  find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)
  target_sources(hartwave_recordings PRIVATE src/sigrok_session.cpp)
  target_include_directories(hartwave_recordings SYSTEM PRIVATE ${ZIP_INCLUDE_DIR})
else()
  target_compile_definitions(hartwave_recordings PRIVATE HARTWAVE_WITHOUT_LIBZIP)
endif()
