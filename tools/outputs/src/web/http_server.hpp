#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

// What the program asks of its module hartwave-web. cpp-httplib brings OpenSSL with it, which would make every command
// slower to start, so the module is loaded only for `--web`.
namespace hartwave {

struct HttpRequest {
  std::string method;
  std::string host;  ///< The Host header. Empty unless there is exactly one.
  std::string path;
};

struct HttpResponse {
  int status = 200;
  std::string type = "text/plain; charset=utf-8";
  std::string body;
  /// If set, called repeatedly for more content after the body, until it returns nothing. It may block.
  std::function<std::optional<std::string>()> more;
};

struct HttpService {
  std::string host;
  std::uint16_t port = 0;  ///< 0 lets the system choose.
  /// It is called on the server's threads, which a stuck client can make outlive the server.
  std::function<HttpResponse(const HttpRequest&)> answer;
};

/// Serves while it lives. It ends within a second, whatever its clients do.
class HttpServer {
 public:
  virtual ~HttpServer() = default;
  [[nodiscard]] virtual std::uint16_t port() const = 0;
};

/// Sets `server`, or else `error` to why it cannot listen.
extern "C" void hartwave_serve_http(const HttpService& service, std::unique_ptr<HttpServer>& server,
                                    std::string& error);

}  // namespace hartwave
