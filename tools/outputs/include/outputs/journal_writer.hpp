#pragma once

#include <memory>
#include <optional>
#include <string>

#include "analysis/memory.hpp"
#include "hartwave/analysis/callbacks.hpp"
#include "outputs/output.hpp"
#include "outputs/pace.hpp"

namespace hartwave {

struct JournalOptions {
  std::string path;
  std::optional<double> max_age_s;
  std::optional<double> max_bytes;
  bool is_filtered = false;                    ///< The writer receives only some of the frames.
  std::vector<std::string> forgotten_devices;  ///< Removed devices, no longer reported as missing.
  std::string fingerprint;                     ///< Keeps a recording from being added twice. Empty for none.
};

/// A hash that is the same whenever this file is decoded with this start and these channels. Throws Failure.
[[nodiscard]] std::string fingerprint_of(const std::string& path, std::optional<Date> start,
                                         const std::vector<int>& channels);

/// Adds a run's events to a journal, with the audio around what went wrong. It writes from a thread of its own.
/// `memory` gets what earlier runs knew, and its `keep` may be called while the output lives. Returns null if the
/// journal already holds the recording. Throws Failure.
[[nodiscard]] std::unique_ptr<Output> open_journal(const JournalOptions& options, Pace pace, Callbacks callbacks,
                                                   Memory& memory);

}  // namespace hartwave
