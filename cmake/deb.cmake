set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hartwave authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Turns a recording or a sound card's input into a readable HART conversation.
Holds the hartwave program, the C and C++ libraries with their headers, and the Python package.")
# dpkg-shlibdeps finds what the program loads. It cannot see what linking the static libraries needs,
# nor libmosquitto, libpcap, libzip and PortAudio, which are loaded on demand.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libfmt-dev, libhwy-dev, libsndfile1-dev, libsqlite3-dev, libtomlplusplus-dev, \
libmosquitto1, libpcap0.8, libportaudio2, libzip4 | libzip4t64 | libzip5")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-numpy")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
