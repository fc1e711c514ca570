# What differs between the two packages. CPack reads this as it makes one.
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Turns a recording or a sound card's input into a readable HART conversation.\n")
# dpkg-shlibdeps finds what the program is linked to. It cannot see these, which are loaded on demand.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libmosquitto1, libpcap0.8, libportaudio2, libzip4 | libzip4t64 | libzip5")

if(HARTWAVE_PACKAGE STREQUAL hartwave-cli)
  set(CPACK_PACKAGE_NAME hartwave-cli)
  list(GET CPACK_INSTALL_CMAKE_PROJECTS 0 build_dir)
  set(CPACK_INSTALL_CMAKE_PROJECTS ${build_dir} hartwave cli /)
  string(APPEND CPACK_DEBIAN_PACKAGE_DESCRIPTION "Holds the hartwave program alone.")
  set(CPACK_DEBIAN_PACKAGE_CONFLICTS hartwave)
  set(CPACK_DEBIAN_PACKAGE_REPLACES hartwave)
else()
  string(APPEND CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Holds the hartwave program, the C and C++ libraries with their headers, and the Python package.")
  # For linking the static libraries.
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
    ", libfmt-dev, libhwy-dev, libliquid-dev, libsndfile1-dev, libtomlplusplus-dev")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS python3-numpy)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  foreach(relation PROVIDES CONFLICTS REPLACES)
    set(CPACK_DEBIAN_PACKAGE_${relation} hartwave-cli)
  endforeach()
endif()
