# `cpack` makes the package hartwave, and `cpack -D HARTWAVE_PACKAGE=hartwave-cli` the one with the program alone.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hartwave authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/deb_packages.cmake)

# What is compiled in from headers alone has its licence beside ours.
if(EXISTS /etc/debian_version)
  set(licence_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/hartwave-cli)
  install(FILES LICENSE DESTINATION ${licence_dir} RENAME copyright COMPONENT cli)
  foreach(library libasio libcli11 libeigen3 libhowardhinnant-date rapidjson)
    install(FILES ${CMAKE_SYSROOT}/usr/share/doc/${library}-dev/copyright
      DESTINATION ${licence_dir} RENAME ${library}.copyright COMPONENT cli OPTIONAL)
  endforeach()
endif()
include(CPack)
