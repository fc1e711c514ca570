// The one function that the C++ imports. emscripten links it in.

/* global addToLibrary, HEAPU8, Module, UTF8ToString */
addToLibrary({
  give_bytes: (kind, text, size) => Module.give(UTF8ToString(kind), HEAPU8.slice(text, text + size)),
});
