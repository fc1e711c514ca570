#pragma once

#include "flags/declarations.hpp"
#include "io/card_input.hpp"
#include "io/output_file.hpp"
#include "logs/hex_log.hpp"

// From a command's arguments to what the libraries take. Each call throws Failure.

namespace hartwave {

/// Remembers a file that the command reads. Neither standard output nor any later output may be that file.
void note_input(const std::string& path);
void refuse_to_overwrite_inputs(const std::string& output);
/// Opens an output that is none of the inputs so far, with the console's callbacks.
[[nodiscard]] OutputFile open_output(const std::string& path, OutputFile::Options options = {});

/// The catalog that the `--profile` flags describe.
[[nodiscard]] stack::Catalog catalog_of(const std::vector<std::string>& profiles);

/// The same options with the console's callbacks, once it is sure that the loop overwrites no input.
[[nodiscard]] LoopOptions with_console(LoopOptions options);
[[nodiscard]] MasterOptions with_console(MasterOptions options, const std::vector<std::string>& profiles);

void declare_hex(Flags& flags, std::vector<std::string>& hex);
/// Each is hex, or names a file of it.
[[nodiscard]] std::vector<HexLog> logs_of(const std::vector<std::string>& hex);

std::vector<Flag*> declare_card_input(Flags& flags, CardInputOptions& options);
/// Starts the card, which Ctrl-C then stops.
[[nodiscard]] std::unique_ptr<CardInput> open_card(const CardInputOptions& options, int channels);
void announce(const CardInput& card);

}  // namespace hartwave
