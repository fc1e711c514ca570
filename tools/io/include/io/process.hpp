#pragma once

#include <cstdint>
#include <cstdio>
#include <span>
#include <string>

#include "io/platform.hpp"

// What only a program may do with its process: its standard streams and its signals. So these are built into the
// program, and not into the library.

namespace hartwave {

/// Makes them carry bytes as they are, and a closed pipe an error like any other.
void prepare_standard_streams();

/// In characters. 0 if standard output is not a terminal.
[[nodiscard]] std::size_t terminal_width();
/// Waits for standard input and takes what is there, without waiting for more. Returns 0 at its end.
[[nodiscard]] std::size_t read_standard_input(std::span<std::uint8_t> buffer);
/// Whether read_standard_input would return at once.
[[nodiscard]] bool standard_input_is_ready();
/// Whether writing to `output` would overwrite `input`, by whatever names. Either may be kStandardStream.
[[nodiscard]] bool is_same_file(const std::string& input, const std::string& output);

/// Has Ctrl-C or a termination request remove this file, if it ends the program. Replaces the last such call.
void remove_if_stopped(const std::string& path);
/// From now on the first Ctrl-C or termination request only sets stop_requested(). A later one ends the program.
void catch_stop_requests();
[[nodiscard]] bool stop_requested();

/// Standard error, by a way that is never muted. All that the program tells the user goes here.
[[nodiscard]] std::FILE* message_stream();
/// Mutes standard error for good, since ALSA and JACK chatter there from the audio thread too.
void mute_sound_system();

}  // namespace hartwave
