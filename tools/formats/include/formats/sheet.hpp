#pragma once

#include <memory>

#include "formats/renderer.hpp"

// The text of the commands that ask devices, where the answers matter and the conversation does not.
namespace hartwave {

/// For replies of one device: each command's name, and below it the fields.
[[nodiscard]] std::unique_ptr<Renderer> make_sheet_renderer();
/// For identity replies: a table with a row for each.
[[nodiscard]] std::unique_ptr<Renderer> make_roster_renderer();

}  // namespace hartwave
