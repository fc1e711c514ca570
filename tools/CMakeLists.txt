find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(LiquidDSP REQUIRED)
find_package(Threads REQUIRED)
# Debian ships no CMake package for these two.
find_package(PkgConfig REQUIRED)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(modbus REQUIRED libmodbus)
find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)
# Only their headers: each library is loaded when a sound card, a packet capture or a sigrok session is met.
pkg_check_modules(portaudio REQUIRED portaudio-2.0)
find_path(PCAP_INCLUDE_DIR pcap/pcap.h REQUIRED)
find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)

# All of the program but its command line, so that tests can link it. It is not installed.
add_library(hartwave_tools STATIC
  src/audio/alsa_facts.cpp
  src/audio/capture_buffer.cpp
  src/audio/card_duplex.cpp
  src/audio/card_input.cpp
  src/audio/card_output.cpp
  src/audio/file_writer.cpp
  src/audio/level_meter.cpp
  src/audio/sample_format.cpp
  src/audio/sound_card.cpp
  src/audio/sound_system.cpp
  src/audio/stall.cpp
  src/audio/wav_header.cpp
  src/bridge/hart_ip_service.cpp
  src/bridge/io_system.cpp
  src/bridge/own_device.cpp
  src/bridge/relay.cpp
  src/bridge/subscriptions.cpp
  src/bridge/virtual_modem.cpp
  src/commands/bridge.cpp
  src/commands/decode.cpp
  src/commands/encode.cpp
  src/commands/explain.cpp
  src/commands/gateway.cpp
  src/commands/listen.cpp
  src/commands/master_session.cpp
  src/commands/modem_rx.cpp
  src/commands/modem_tx.cpp
  src/commands/polling.cpp
  src/commands/print_events.cpp
  src/commands/profile_loading.cpp
  src/commands/profiles.cpp
  src/commands/read.cpp
  src/commands/record_conversation.cpp
  src/commands/report.cpp
  src/commands/scan.cpp
  src/commands/send.cpp
  src/commands/simulate.cpp
  src/commands/soundcards.cpp
  src/commands/typed_request.cpp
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
  src/events/analyser.cpp
  src/events/echoes.cpp
  src/events/frame_filter.cpp
  src/inputs/audio_file.cpp
  src/inputs/byte_stream.cpp
  src/inputs/forms.cpp
  src/inputs/open_source.cpp
  src/inputs/raw_samples.cpp
  src/inputs/recording.cpp
  src/inputs/resampler.cpp
  src/inputs/sample_chunk.cpp
  src/inputs/sample_extent.cpp
  src/inputs/sigrok_metadata.cpp
  src/inputs/sigrok_session.cpp
  src/inputs/table/cells.cpp
  src/inputs/table/columns.cpp
  src/inputs/table/decimal_mark.cpp
  src/inputs/table/labels.cpp
  src/inputs/table/layout.cpp
  src/inputs/table/row_tags.cpp
  src/inputs/table/table_reader.cpp
  src/inputs/table/text_lines.cpp
  src/inputs/table/time_grid.cpp
  src/inputs/table/time_stamps.cpp
  src/inputs/units.cpp
  src/inputs/virtual_file.cpp
  src/inputs/wild_samples.cpp
  src/loops/audio_medium.cpp
  src/loops/device_rack.cpp
  src/loops/hart_ip_loop.cpp
  src/loops/loop.cpp
  src/loops/loop_options.cpp
  src/loops/medium.cpp
  src/loops/raw_medium.cpp
  src/loops/serial_input.cpp
  src/loops/serial_medium.cpp
  src/loops/simulated_line.cpp
  src/modbus/serial_framing.cpp
  src/modbus/serial_server.cpp
  src/modbus/service.cpp
  src/modbus/tcp_framing.cpp
  src/modbus/tcp_server.cpp
  src/net/connection.cpp
  src/net/endpoint.cpp
  src/net/hart_ip.cpp
  src/net/server.cpp
  src/pcap/frame_messages.cpp
  src/pcap/message_stream.cpp
  src/pcap/packet_analyser.cpp
  src/pcap/packets.cpp
  src/pcap/pcap_reader.cpp
  src/pcap/pcap_writer.cpp
  src/pcap/server_tally.cpp
  src/render/csv.cpp
  src/render/json.cpp
  src/render/json_writer.cpp
  src/render/phrases.cpp
  src/render/renderer.cpp
  src/render/sheet.cpp
  src/render/summary.cpp
  src/render/talker_table.cpp
  src/render/text.cpp
  src/render/words.cpp
  src/system/console.cpp
  src/system/input_posix.cpp
  src/system/live_console.cpp
  src/system/platform.cpp
  src/system/port_posix.cpp
  src/system/pseudo_terminal_posix.cpp
  src/system/shared_library_posix.cpp
  src/text/bursts.cpp
  src/text/escape.cpp
  src/text/evidence.cpp
  src/text/hex.cpp
  src/text/hex_log.cpp
  src/text/log_cells.cpp
  src/text/log_line.cpp
  src/text/notation.cpp
  src/text/python_bytes.cpp
  src/text/text_file.cpp
  src/text/typed_bursts.cpp
  src/text/utf8.cpp
  src/text/wrapped_frames.cpp)
add_library(hartwave::tools ALIAS hartwave_tools)
hartwave_compile_options(hartwave_tools)
target_include_directories(hartwave_tools PUBLIC src)
target_include_directories(hartwave_tools SYSTEM PRIVATE ${ASIO_INCLUDE_DIR}
  ${PCAP_INCLUDE_DIR} ${ZIP_INCLUDE_DIR} ${modbus_INCLUDE_DIRS} ${portaudio_INCLUDE_DIRS})
target_link_libraries(hartwave_tools
  PUBLIC hartwave::stack fmt::fmt PkgConfig::sndfile
  PRIVATE LiquidDSP::LiquidDSP Threads::Threads ${CMAKE_DL_LIBS})

include(src/viewer/viewer.cmake)

set(flag_sources
  src/command_line.cpp
  src/flags/analysis_flags.cpp
  src/flags/loop_commands.cpp
  src/flags/recording_flags.cpp
  src/flags/shared_flags.cpp
  src/flags/signal_commands.cpp)
add_executable(hartwave_cli ${flag_sources} src/main.cpp)
add_executable(hartwave::cli ALIAS hartwave_cli)
hartwave_compile_options(hartwave_cli)
set_target_properties(hartwave_cli PROPERTIES OUTPUT_NAME hartwave RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(hartwave_cli PRIVATE HARTWAVE_VERSION="${PROJECT_VERSION}")
target_link_libraries(hartwave_cli PRIVATE hartwave::tools CLI11::CLI11)
if(NOT MSVC)
  # Parsing flags takes microseconds, and optimising CLI11 takes longer than compiling all the rest.
  set_source_files_properties(${flag_sources} PROPERTIES COMPILE_OPTIONS -O0)
endif()
add_dependencies(hartwave_cli hartwave_web)
install(TARGETS hartwave_cli)

# Only the code that starts threads or shares data between them is instrumented. The rest is compiled as for a
# release, so a compiler cache has it already.
if(HARTWAVE_SANITIZE_THREADS)
  get_target_property(threaded hartwave_tools SOURCES)
  list(FILTER threaded INCLUDE REGEX
    "audio/(ca|file_w|sound_sy)|bridge|gateway|listen|live_console|modbus/.*server|pcap_writer|platform|print_events|viewer/")
  # Under a sanitizer, g++ takes the inside of an empty std::optional for uninitialised.
  set_source_files_properties(${threaded} src/viewer/http_server.cpp
    PROPERTIES COMPILE_OPTIONS "-fsanitize=thread;-O1;-g1;$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>")
  target_link_options(hartwave_cli PRIVATE -fsanitize=thread)
endif()
