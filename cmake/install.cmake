# What is installed beside the targets: the CMake package, the docs and the captures.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hartwave)
# Any later version will do, because installed headers keep working.
write_basic_package_version_file(hartwave-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT hartwave-targets NAMESPACE hartwave:: DESTINATION ${package_dir})
install(FILES cmake/hartwave-config.cmake cmake/FindLiquidDSP.cmake ${PROJECT_BINARY_DIR}/hartwave-config-version.cmake
  DESTINATION ${package_dir})

# Laid out as in the source, so that the pages' links to each other hold.
set(doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/hartwave)
install(FILES README.md LICENSE DESTINATION ${doc_dir})
install(DIRECTORY docs captures DESTINATION ${doc_dir} PATTERN remake EXCLUDE)
