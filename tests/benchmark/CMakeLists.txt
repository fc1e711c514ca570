find_package(fmt REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(benchmark_libraries REQUIRED IMPORTED_TARGET sndfile spandsp)

add_executable(hartwave_benchmark EXCLUDE_FROM_ALL chart.cpp main.cpp peers.cpp)
hartwave_compile_options(hartwave_benchmark)
target_link_libraries(hartwave_benchmark PRIVATE hartwave_trial fmt::fmt PkgConfig::benchmark_libraries Threads::Threads)
target_compile_definitions(hartwave_benchmark PRIVATE HARTWAVE_PROGRAM="$<TARGET_FILE:hartwave_cli>")
add_dependencies(hartwave_benchmark hartwave_cli)

pkg_check_modules(modbus_client REQUIRED IMPORTED_TARGET libmodbus)
add_executable(gateway_benchmark EXCLUDE_FROM_ALL gateway_load.cpp ../support/gateway.cpp ../support/shell.cpp)
hartwave_compile_options(gateway_benchmark)
target_include_directories(gateway_benchmark PRIVATE ..)
target_link_libraries(gateway_benchmark PRIVATE fmt::fmt PkgConfig::modbus_client Threads::Threads)
target_compile_definitions(gateway_benchmark PRIVATE
  HARTWAVE_PROGRAM_DIR="$<TARGET_FILE_DIR:hartwave_cli>" HARTWAVE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_dependencies(gateway_benchmark hartwave_cli)

add_executable(month_benchmark EXCLUDE_FROM_ALL month.cpp)
hartwave_compile_options(month_benchmark)
target_include_directories(month_benchmark PRIVATE ..)
target_link_libraries(month_benchmark PRIVATE hartwave::analysis)
