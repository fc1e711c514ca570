#pragma once

#include "hartwave/analysis/event.hpp"
#include "render/json_writer.hpp"

// The members that several kinds of JSON object share.
namespace hartwave {

/// `time`, `utc` and `channel`.
void write_origin(JsonWriter& json, const Origin& origin);
/// `address`, `profile` and `tag`.
void write_subject(JsonWriter& json, const Subject& device);
/// `value` and `unit`.
void write_reading(JsonWriter& json, const Reading& reading);

}  // namespace hartwave
