#pragma once

#include <io.h>
#include <windows.h>

#include <bit>
#include <cstdio>
#include <string>

// What the files here share. hartwave.manifest makes UTF-8 the program's code page, so the functions that take `char`
// take any name.
namespace hartwave {

[[nodiscard]] inline HANDLE handle_of(int descriptor) { return std::bit_cast<HANDLE>(_get_osfhandle(descriptor)); }
[[nodiscard]] inline HANDLE handle_of(std::FILE* stream) { return handle_of(_fileno(stream)); }

/// A descriptor of the C library for a file that CreateFile opens, or -1, and then GetLastError() says why.
[[nodiscard]] int open_descriptor(const std::string& path, DWORD access, DWORD sharing, DWORD disposition,
                                  DWORD flags = 0);
[[nodiscard]] std::string error_text(DWORD error = GetLastError());

}  // namespace hartwave
