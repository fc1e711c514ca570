#pragma once

#include <string>
#include <vector>

#include "events/analysis_options.hpp"
#include "inputs/recording_options.hpp"

namespace hartwave::tools {

struct ReportOptions {
  std::string path;
  std::string output_path;
  RecordingOptions recording;
  AnalysisOptions analysis;
  std::vector<std::string> profiles;
};
void run_report(const ReportOptions& options);

}  // namespace hartwave::tools
