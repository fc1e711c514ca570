#pragma once

#include <string_view>

#include "interface.hpp"

// What the page's exports share. Options and errors are as in the C interface. Each is marked as used, which
// makes emscripten export it, and tools/page/analyser/engine.js calls it.
namespace hartwave {

/// Gives text to the page. `kind` is "records", "events", "remark", "head" or "tail".
void give(const char* kind, std::string_view text);

void give_event(const Event& event);

}  // namespace hartwave
