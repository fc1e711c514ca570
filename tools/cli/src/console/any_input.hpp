#pragma once

#include "io/report.hpp"

namespace hartwave {

constexpr const char* kAnyInputHelp = "A recording, packet capture, log or journal, or - for standard input";

struct InputOptions {
  std::string path;
  RecordingOptions recording;
  AnalysisOptions analysis;
};

/// Gives the page's records for any kind of input. A journal gives its every frame only if `sinks.events` is set.
/// Throws Failure.
void read_any_input(const InputOptions& options, const stack::Catalog& catalog, const ReportSinks& sinks);

}  // namespace hartwave
