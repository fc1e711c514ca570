# Writes a source file that defines embedded_files() of src/embedded.hpp, and writes it again when a file changes.
# The texts become arrays of characters, since some compilers limit the length of a string literal.
function(hartwave_embed output)
  set(arrays "")
  set(entries "")
  foreach(path IN LISTS ARGN)
    string(MAKE_C_IDENTIFIER ${path} array)
    file(READ ${CMAKE_CURRENT_SOURCE_DIR}/${path} hex HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," characters "${hex}")
    string(APPEND arrays "constexpr char ${array}[] = {${characters}};\n")
    string(APPEND entries "    {\"${path}\", {${array}, sizeof ${array}}},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "embedded.hpp"

namespace hartwave::stack {
namespace {
@arrays@
constexpr EmbeddedFile kFiles[] = {
@entries@};
}  // namespace

std::span<const EmbeddedFile> embedded_files() { return kFiles; }

}  // namespace hartwave::stack
]])
endfunction()
