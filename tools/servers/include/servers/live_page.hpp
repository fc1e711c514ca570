#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "analysis/talkers.hpp"
#include "formats/endpoint.hpp"
#include "formats/records.hpp"
#include "hartwave/analysis/analyser.hpp"
#include "servers/feed.hpp"
#include "servers/http_server.hpp"

namespace hartwave {

/// Serves the page, and what is heard as server-sent events. No call waits for a browser.
class LivePage {
 public:
  /// Starts to serve. Throws Failure if it cannot.
  explicit LivePage(Endpoint endpoint);
  ~LivePage();

  [[nodiscard]] const Endpoint& endpoint() const { return endpoint_; }

  /// Comes before any audio.
  void begin(const std::string& name, std::optional<AudioFormat> format, const AnalysisOptions& options);
  /// Audio comes before the events in it.
  void hear(const AudioBlock& block);
  void add(const Event& event);
  /// hartwave has listened until now.
  void advance(const Origin& now);
  void finish(const Ending& ending);

 private:
  void sum_up();
  void add_frame(const FrameEvent& event);
  void add_episode(const Episode& episode);

  Endpoint endpoint_;
  std::shared_ptr<Feed> feed_ = std::make_shared<Feed>();
  std::unique_ptr<HttpServer> server_;
  std::optional<ClipCutter> cutter_;
  Talkers talkers_;
  Time next_probe_;
  std::int64_t frames_ = 0;
  std::int64_t findings_ = 0;
  std::int64_t episodes_ = 0;
  Time next_clock_;
  std::map<std::int64_t, std::uint64_t> open_episodes_;  ///< By id, their places in the feed.
  Ending ending_;                                        ///< As if it were now.
};

}  // namespace hartwave
