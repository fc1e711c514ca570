#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "formats/endpoint.hpp"
#include "formats/live_records.hpp"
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

  void begin(const std::string& name, const std::optional<AudioFormat>& format, const AnalysisOptions& options);
  /// Takes the audio and the events, once it has begun.
  [[nodiscard]] LiveRecords& records() { return records_.value(); }
  void finish(const Ending& ending);

 private:
  void shelve(LiveRecords::Kind kind, std::string record, const Episode* episode);

  Endpoint endpoint_;
  std::shared_ptr<Feed> feed_ = std::make_shared<Feed>();
  std::unique_ptr<HttpServer> server_;
  std::optional<LiveRecords> records_;
  std::map<std::int64_t, std::uint64_t> open_episodes_;  ///< By id, their places in the feed.
};

}  // namespace hartwave
