#include "servers/live_page.hpp"

#include <fmt/format.h>

#include <utility>

#include "analysis/stretch_filter.hpp"
#include "hartwave/analysis/failure.hpp"
#include "io/shared_library.hpp"
#include "page/page.hpp"
#include "servers/host_check.hpp"

namespace hartwave {
namespace {

/// The page takes a much longer silence for a lost connection.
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
  const std::string built = program_folder() + "/" HARTWAVE_WEB_MODULE;
  const std::string installed = program_folder() + "/" HARTWAVE_MODULE_FOLDER "/" HARTWAVE_WEB_MODULE;
  const SharedLibrary module{"hartwave's " HARTWAVE_WEB_MODULE " with cpp-httplib", {built.c_str(), installed.c_str()}};
  return module.function<decltype(&hartwave_serve_http)>("hartwave_serve_http");
}

}  // namespace

LivePage::LivePage(Endpoint endpoint) : endpoint_(std::move(endpoint)) {
  const auto on_request = [host = endpoint_.host, feed = feed_](const HttpRequest& request) {
    return answer(request, host, feed);
  };
  std::string error;
  load_server()({endpoint_.host, endpoint_.port, on_request}, server_, error);
  if (!server_) throw Failure(fmt::format("cannot serve the page on {}: {}", endpoint_.text(), error));
  endpoint_.port = server_->port();
}

LivePage::~LivePage() {
  if (cutter_) cutter_->finish();
  feed_->add(Feed::kFindings, end_record(ending_, {}));
  feed_->close();
}

void LivePage::begin(const std::string& name, std::optional<AudioFormat> format, const AnalysisOptions& options) {
  if (format && options.full_scale_v) format->full_scale_v = options.full_scale_v;
  if (format) talkers_ = Talkers{Scale{format->full_scale_v}};
  const std::vector<int> channels = format ? cutter_.emplace(*format, options.channels).channels() : std::vector<int>{};
  const std::string run = std::to_string(std::chrono::system_clock::now().time_since_epoch().count());
  feed_->add(Feed::kSource, start_record({name, format, channels, options.filter, run}));
}

void LivePage::hear(const AudioBlock& block) {
  cutter_->push(block.samples);
  for (; next_probe_ + kProbeLength <= cutter_->now(); next_probe_ += kProbeLength) {
    for (const int channel : cutter_->channels()) {
      cutter_->order(channel, {next_probe_, next_probe_ + kProbeLength},
                     [&](const Clip& clip) { feed_->add(Feed::kProbes, probe_record(channel, clip)); });
    }
  }
}

void LivePage::add(const Event& event) {
  if (const auto* const finding = std::get_if<Finding>(&event)) {
    feed_->add(Feed::kFindings, event_record(++findings_, *finding));
  }
  if (const auto* const frame = std::get_if<FrameEvent>(&event)) add_frame(*frame);
  if (const auto* const episode = std::get_if<Episode>(&event)) add_episode(*episode);
}

void LivePage::advance(const Origin& now) {
  if (now.time < next_clock_ || !now.utc) return;
  next_clock_ = now.time + kLongestSilence;
  feed_->add(Feed::kClock, clock_record(now.time, *now.utc));
  ending_.audio_length = now.time.time_since_epoch();
  sum_up();
}

void LivePage::sum_up() {
  ending_.talkers = talkers_.list();
  ending_.devices = talkers_.devices();
  feed_->add(Feed::kTalkers, talkers_record(ending_));
}

void LivePage::finish(const Ending& ending) {
  ending_ = ending;
  feed_->add(Feed::kTalkers, talkers_record(ending));
}

// A browser that comes late must still learn of an alarm that has been on for days.
void LivePage::add_episode(const Episode& episode) {
  count_episode(episode, {Time{}, Time::max()}, ending_);
  sum_up();
  std::string record = event_record(++episodes_, episode);
  if (episode.state == Episode::State::kBegin) {
    open_episodes_[episode.id] = feed_->pin(std::move(record));
    return;
  }
  feed_->add(Feed::kEpisodes, std::move(record));
  if (const auto begin = open_episodes_.extract(episode.id)) feed_->remove(begin.mapped());
}

void LivePage::add_frame(const FrameEvent& event) {
  feed_->add(Feed::kFrames, event_record(++frames_, event));
  talkers_.count(event);
  sum_up();
  if (!cutter_) return;
  const auto shelf = event.heard.integrity == link::Integrity::kOk ? Feed::kWaveforms : Feed::kDoubtfulWaveforms;
  cutter_->order(
      event, [this, shelf, number = frames_](const Clip& clip) { feed_->add(shelf, waveform_record(number, clip)); });
}

}  // namespace hartwave
