#pragma once

#include <string>
#include <vector>

#include "hartwave/analysis/event.hpp"

// What the text format says about a frame. Its layout is elsewhere.
namespace hartwave {

/// A field's name as plain words.
[[nodiscard]] std::string label_of(const stack::Value& field);

/// What goes before a frame's values if they are in doubt or not all there: "SUSPECT (error-with-data):".
[[nodiscard]] std::vector<std::string> doubts_of(const FrameEvent& event);
/// The command's name, and a reply's response unless its fields show that it succeeded.
[[nodiscard]] std::string title_of(const stack::Message& message);
/// "SD-1 GD-204: address 21B5000204, RIKEN KEIKI, HART 7"
[[nodiscard]] std::string facts_of(const stack::Device& device);

/// Who speaks to whom: "primary → SD-1 GD-204".
[[nodiscard]] std::string route_of(const stack::Message& message);

/// What the frame says, as phrases that should not be split across lines. Without `with_fields`, omits the fields.
[[nodiscard]] std::vector<std::string> gist_of(const FrameEvent& event, bool with_fields);

/// Every field and measurement, one to a line.
[[nodiscard]] std::vector<std::string> details_of(const FrameEvent& event);

/// The bytes, with a mark on each that had a parity or framing error.
[[nodiscard]] std::vector<std::string> hex_of(const link::HeardFrame& heard);

}  // namespace hartwave
