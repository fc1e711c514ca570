# Someone else's project, which fetches hartwave. `check` beside this file builds it.
cmake_minimum_required(VERSION 3.22)
project(fetches_hartwave LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(hartwave GIT_REPOSITORY ${HARTWAVE_URL} GIT_TAG ${HARTWAVE_COMMIT})
FetchContent_MakeAvailable(hartwave)

add_subdirectory(${hartwave_SOURCE_DIR}/docs/example example)
