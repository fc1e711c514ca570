set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hartwave authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Turns a recording or a sound card's input into a readable HART conversation.
Holds the hartwave program, and the static C++ libraries with their headers.")
# dpkg-shlibdeps finds what the program loads. It cannot see what linking the static libraries needs,
# nor libpcap, libzip and PortAudio, which are loaded on demand.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libhwy-dev, libliquid-dev, libpcap0.8, libportaudio2, libtomlplusplus-dev, libzip4 | libzip4t64 | libzip5")
include(CPack)
