#pragma once

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "hartwave/link/frame.hpp"

namespace hartwave {

/// The data shared by the clients' thread and the loop's thread. Clients take turns, one request each, so a client with
/// many requests delays only itself.
class RequestQueue {
 public:
  using Client = std::uint64_t;

  struct Job {
    Client client = 0;
    link::Frame request;
    bool is_from_network = false;
    std::optional<link::Frame> own_reply;  ///< Made on a device's behalf. Still needs the device's status.
  };
  struct Result {
    Client client = 0;
    std::optional<link::Frame> reply;  ///< Nothing if no valid reply came.
    bool was_read = true;              ///< Only reads were sent on the loop for this job.
  };
  struct News {
    std::vector<Result> results;
    std::vector<link::Frame> bursts;
  };

  // For the clients' thread.
  [[nodiscard]] Client new_client() { return ++last_client_; }
  /// A client submits its next request only once it has the result of its last.
  void submit(Job job) {
    const std::lock_guard lock{mutex_};
    jobs_.push_back(std::move(job));
  }
  /// Withdraws the request of a client that has gone, unless it is on the loop already.
  void withdraw(Client client) {
    const std::lock_guard lock{mutex_};
    std::erase_if(jobs_, [&](const Job& job) { return job.client == client; });
  }
  [[nodiscard]] News take_news() {
    const std::lock_guard lock{mutex_};
    return std::exchange(news_, {});
  }

  // For the loop's thread.
  /// The oldest, or the oldest that is to this address.
  [[nodiscard]] std::optional<Job> take_job(std::optional<link::Address> address = {}) {
    const std::lock_guard lock{mutex_};
    const auto found =
        std::ranges::find_if(jobs_, [&](const Job& each) { return !address || each.request.address == address; });
    if (found == jobs_.end()) return std::nullopt;
    Job job = std::move(*found);
    jobs_.erase(found);
    return job;
  }
  void report(Result result) {
    const std::lock_guard lock{mutex_};
    news_.results.push_back(std::move(result));
  }
  void publish(link::Frame burst) {
    const std::lock_guard lock{mutex_};
    news_.bursts.push_back(std::move(burst));
  }

 private:
  Client last_client_ = 0;
  std::mutex mutex_;
  std::deque<Job> jobs_;
  News news_;
};

}  // namespace hartwave
