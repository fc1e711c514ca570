#include "web/http_server.hpp"

#include <httplib.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <future>
#include <thread>

#include "io/own_port.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

/// Enough for a class of students. Each stream uses a thread, and a few more threads serve plain page loads.
constexpr int kMaxStreams = 64;
constexpr int kThreads = kMaxStreams + 16;
/// The time-outs for reading a client's request, and for writing the response.
constexpr time_t kRequestTimeOutS = 2;
constexpr time_t kWriteTimeOutS = 10;
/// At the end, how long clients get for the last records, and then threads to return.
constexpr auto kClosingTimeOut = 300ms;
constexpr int kServiceUnavailable = 503;

struct State {
  httplib::Server server;
  std::atomic<int> streams = 0;
};

/// With no length given, cpp-httplib neither compresses the content nor cuts ranges from it.
void send(HttpResponse answer, httplib::Response& response, State& state) {
  if (answer.more && ++state.streams > kMaxStreams) {
    --state.streams;
    answer = {.status = kServiceUnavailable, .body = "Too many pages are open.\n"};
  }
  response.status = answer.status;
  const auto provide = [answer](std::size_t offset, httplib::DataSink& sink) {
    std::optional<std::string> text = answer.body;
    if (offset > 0) text = answer.more ? answer.more() : std::nullopt;
    if (text) return sink.write(text->data(), text->size());
    sink.done();
    return true;
  };
  response.set_content_provider(answer.type, provide, [&state, is_stream = bool{answer.more}](bool /*was_sent*/) {
    if (is_stream) --state.streams;
  });
}

void configure(State& state, const HttpService& service) {
  httplib::Server& server = state.server;
  server.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  server.set_keep_alive_max_count(1).set_keep_alive_timeout(kRequestTimeOutS);
  server.set_read_timeout(kRequestTimeOutS).set_write_timeout(kWriteTimeOutS);
  // The library's own choice would let two programs share a port, each getting some of the browsers.
  server.set_socket_options([](auto socket) { claim_own_port(socket, true); });
  server.set_default_headers({{"Allow", "GET"},
                              {"Cache-Control", "no-store"},
                              {"Content-Security-Policy", "frame-ancestors 'none'"},
                              {"Cross-Origin-Resource-Policy", "same-origin"},
                              {"X-Content-Type-Options", "nosniff"}});
  // This handler runs before the request body is read, so no body is ever read.
  server.set_pre_routing_handler([&state, answer = service.answer](const auto& request, auto& response) {
    const std::string host = request.get_header_value_count("Host") == 1 ? request.get_header_value("Host") : "";
    send(answer({request.method, host, request.path}), response, state);
    return httplib::Server::HandlerResponse::Handled;
  });
}

class RunningServer : public HttpServer {
 public:
  RunningServer(const std::shared_ptr<State>& state, int port)
      : state_(state), port_(static_cast<std::uint16_t>(port)) {
    std::packaged_task<void()> serve{[state] { state->server.listen_after_bind(); }};
    ended_ = serve.get_future();
    thread_ = std::thread{std::move(serve)};
    // Until it runs, it would not notice being stopped.
    while (!state_->server.is_running() && ended_.wait_for(1ms) == std::future_status::timeout) continue;
  }

  ~RunningServer() override {
    const auto deadline = std::chrono::steady_clock::now() + kClosingTimeOut;
    while (state_->streams > 0 && std::chrono::steady_clock::now() < deadline) std::this_thread::sleep_for(5ms);
    state_->server.stop();
    // A write to a stuck browser cannot be broken off. Its thread shares all that it uses, so it can be left behind.
    if (ended_.wait_for(kClosingTimeOut) == std::future_status::ready) {
      thread_.join();
    } else {
      thread_.detach();
    }
  }

  [[nodiscard]] std::uint16_t port() const override { return port_; }

 private:
  std::shared_ptr<State> state_;
  std::uint16_t port_;
  std::future<void> ended_;
  std::thread thread_;
};

}  // namespace

void hartwave_serve_http(const HttpService& service, std::unique_ptr<HttpServer>& server, std::string& error) {
  const auto state = std::make_shared<State>();
  configure(*state, service);
  errno = 0;
  int port = service.port;
  if (port == 0) {
    port = state->server.bind_to_any_port(service.host);
  } else if (!state->server.bind_to_port(service.host, port)) {
    port = -1;
  }
  if (port >= 0) {
    server = std::make_unique<RunningServer>(state, port);
  } else {
    const bool is_from_bind = errno == EADDRINUSE || errno == EACCES || errno == EADDRNOTAVAIL;
    error = is_from_bind ? std::strerror(errno) : kUnknownBindFailure;
  }
}

}  // namespace hartwave
