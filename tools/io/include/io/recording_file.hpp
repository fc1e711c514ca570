#pragma once

#include "io/input.hpp"
#include "recordings/recording.hpp"

namespace hartwave {

/// A recording in a file or a pipe. Throws Failure, with the cause and what to do.
[[nodiscard]] std::unique_ptr<Recording> open_recording_file(std::unique_ptr<Input> input,
                                                             const RecordingOptions& options,
                                                             const Callbacks& callbacks = {});

}  // namespace hartwave
