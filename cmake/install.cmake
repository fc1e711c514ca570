# What is installed beside the targets: the CMake package, the docs and the captures.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hartwave)
# Any later version will do, because the documented names keep working.
write_basic_package_version_file(hartwave-config-version.cmake COMPATIBILITY AnyNewerVersion)
set(dependencies hwy Liquid tomlplusplus)
if(HARTWAVE_BUILD_ANALYSIS)
  list(APPEND dependencies fmt)
endif()
if(HARTWAVE_BUILD_IO OR (HARTWAVE_BUILD_ANALYSIS AND HARTWAVE_WITH_SNDFILE))
  list(APPEND dependencies Sndfile)
endif()
configure_file(cmake/hartwave-config.cmake.in hartwave-config.cmake @ONLY)
install(EXPORT hartwave-targets NAMESPACE hartwave:: DESTINATION ${package_dir})
install(FILES cmake/FindLiquid.cmake cmake/FindSndfile.cmake
  ${PROJECT_BINARY_DIR}/hartwave-config.cmake ${PROJECT_BINARY_DIR}/hartwave-config-version.cmake DESTINATION ${package_dir})

# Laid out as in the source, so that the pages' links to each other hold.
set(doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/hartwave)
install(FILES README.md CHANGELOG.md LICENSE DESTINATION ${doc_dir})
install(DIRECTORY docs captures DESTINATION ${doc_dir} PATTERN remake EXCLUDE)
