# Writes a source file that defines `function`, which stack/embedded.hpp declares, from these files in `folder`.
# The texts become arrays of characters, since some compilers limit the length of a string literal.
function(hartwave_embed output function folder)
  set(arrays "")
  set(entries "")
  foreach(path IN LISTS ARGN)
    string(MAKE_C_IDENTIFIER ${path} array)
    file(READ ${folder}/${path} hex HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," characters "${hex}")
    string(APPEND arrays "constexpr char ${array}[] = {${characters}};\n")
    string(APPEND entries "    {\"${path}\", {${array}, sizeof ${array}}},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include "stack/embedded.hpp"

namespace hartwave {
namespace {
@arrays@
constexpr EmbeddedFile kFiles[] = {
@entries@};
}  // namespace

std::span<const EmbeddedFile> @function@() { return kFiles; }

}  // namespace hartwave
]])
endfunction()
