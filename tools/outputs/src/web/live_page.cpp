#include "outputs/live_page.hpp"

#include <fmt/format.h>

#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/shared_library.hpp"
#include "page/page.hpp"
#include "web/feed.hpp"
#include "web/host_check.hpp"
#include "web/http_server.hpp"

namespace hartwave {
namespace {

/// The page treats a much longer silence as a lost connection.
constexpr std::chrono::seconds kLongestSilence{1};
constexpr std::string_view kKeepAlive = "data: {\"record\":\"alive\"}\n\n";

constexpr int kForbidden = 403;
constexpr int kNotFound = 404;
constexpr int kMethodNotAllowed = 405;

/// The recent records, and then each as it comes.
HttpResponse stream_of(const std::shared_ptr<Feed>& feed) {
  const auto more = [feed, place = std::make_shared<std::uint64_t>()]() -> std::optional<std::string> {
    const auto records = feed->read(*place, kLongestSilence);
    if (!records) return std::nullopt;
    std::string text{records->empty() ? kKeepAlive : ""};
    for (const Feed::Record& record : *records) text.append("data: ").append(*record).append("\n\n");
    return text;
  };
  return {.type = "text/event-stream", .body = std::string{kKeepAlive}, .more = more};
}

HttpResponse answer(const HttpRequest& request, const std::string& host, const std::shared_ptr<Feed>& feed) {
  if (!is_own_host(request.host, host)) {
    return {.status = kForbidden, .body = "Open this page by the computer's address, or by the name given to --web.\n"};
  }
  if (request.method != "GET") return {.status = kMethodNotAllowed, .body = "This server is read-only.\n"};
  if (request.path == "/") return {.type = "text/html; charset=utf-8", .body = live_page()};
  if (request.path == "/events") return stream_of(feed);
  return {.status = kNotFound, .body = "There is no such page.\n"};
}

/// The module is beside the program where it was built, and among the libraries once installed.
auto load_server() {
  const FindFunction module =
      load_library("hartwave's " HARTWAVE_WEB_MODULE " with cpp-httplib",
                   {"$ORIGIN/" HARTWAVE_WEB_MODULE, "$ORIGIN/" HARTWAVE_MODULE_FOLDER "/" HARTWAVE_WEB_MODULE});
  return HARTWAVE_FUNCTION(module, hartwave_serve_http);
}

class LivePage final : public Output {
 public:
  LivePage(Endpoint endpoint, Callbacks callbacks) : endpoint_(std::move(endpoint)), callbacks_(std::move(callbacks)) {
    const auto on_request = [host = endpoint_.host, feed = feed_](const HttpRequest& request) {
      return answer(request, host, feed);
    };
    std::string error;
    load_server()({endpoint_.host, endpoint_.port, on_request}, server_, error);
    if (!server_) throw Failure(fmt::format("cannot serve the page on {}: {}", endpoint_.text(), error));
    endpoint_.port = server_->port();
  }

  ~LivePage() override {
    if (records_) records_->finish(std::nullopt);
    feed_->close();
  }

  void begin(const StreamInfo& stream) override {
    const std::string run = std::to_string(std::chrono::system_clock::now().time_since_epoch().count());
    records_.emplace(stream.name, stream.audio, stream.analysis, run, std::bind_front(&LivePage::add_record, this));
    const char* const warning =
        is_loopback(endpoint_.host) ? "" : ", open to anyone who can reach this port: there is no password";
    callbacks_.tell(fmt::format("the page is at http://{}/{}", endpoint_.text(), warning));
  }

  void hear(const AudioBlock& block) override { records_.value().hear(block); }
  void add(const Event& event) override { records_.value().add(event); }
  void advance(const Origin& now) override { records_.value().advance(now); }

  void finish(const Ending& ending) override {
    records_.value().finish(ending);
    records_.reset();
  }

 private:
  // A browser that comes late must still learn of an alarm that has been on for days.
  void add_record(LiveRecords::Kind kind, std::string record, const Episode* episode) {
    if (episode != nullptr && episode->state == Episode::State::kBegin) {
      open_episodes_[episode->id] = feed_->pin(std::move(record));
      return;
    }
    feed_->add(kind, std::move(record));
    if (episode == nullptr) return;
    if (const auto begin = open_episodes_.extract(episode->id)) feed_->remove(begin.mapped());
  }

  Endpoint endpoint_;
  Callbacks callbacks_;
  std::shared_ptr<Feed> feed_ = std::make_shared<Feed>();
  std::unique_ptr<HttpServer> server_;
  std::optional<LiveRecords> records_;
  std::map<std::int64_t, std::uint64_t> open_episodes_;  ///< By id, their places in the feed.
};

}  // namespace

std::unique_ptr<Output> serve_live_page(Endpoint endpoint, Callbacks callbacks) {
  return std::make_unique<LivePage>(std::move(endpoint), std::move(callbacks));
}

}  // namespace hartwave
