#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>

#include "hartwave/analysis/callbacks.hpp"
#include "hartwave/analysis/failure.hpp"
#include "outputs/pace.hpp"

namespace hartwave {

/// What waits for a slow destination, and the thread that writes it there, so that the loop is never held up.
/// Each output has its own `Contents`, since each has its own rules for what to drop when it is full.
template <typename Contents>
class BackgroundQueue {
 public:
  struct Shared : Contents {
    std::optional<std::string> error;  ///< Why the thread cannot write at present.
    bool is_closed = false;            ///< Nothing more will be added.
  };

  /// The only way to the contents. The other thread waits while this lives.
  class Access {
   public:
    explicit Access(BackgroundQueue& queue) : queue_(queue), lock_(queue.mutex_) {}

    Shared* operator->() const { return &queue_.shared_; }
    Shared& operator*() const { return queue_.shared_; }

    void wake_other_thread() const { queue_.changed_.notify_all(); }
    void wait_for(std::chrono::milliseconds longest, auto is_ready) {
      queue_.changed_.wait_for(lock_, longest, is_ready);
    }
    void wait(auto is_ready) { queue_.changed_.wait(lock_, is_ready); }
    /// An input that can wait does so until there is room, unless the destination has failed.
    void wait_for_room(auto has_room) {
      if (queue_.pace_ == Pace::kLive || has_room()) return;
      wake_other_thread();
      wait([&] { return queue_.shared_.error || has_room(); });
    }

   private:
    BackgroundQueue& queue_;
    std::unique_lock<std::mutex> lock_;
  };

  /// `work` runs on the thread, and must return soon after the queue is closed. So that it finds all of its owner
  /// made, the queue is the owner's last member.
  BackgroundQueue(Pace pace, std::function<void()> work) : pace_(pace), thread_(std::move(work)) {}
  BackgroundQueue(const BackgroundQueue&) = delete;
  BackgroundQueue& operator=(const BackgroundQueue&) = delete;
  ~BackgroundQueue() { close(); }

  [[nodiscard]] Access access() { return Access{*this}; }
  [[nodiscard]] Pace pace() const { return pace_; }

  /// Waits for the thread to end.
  void close() {
    access()->is_closed = true;
    changed_.notify_all();
    if (thread_.joinable()) thread_.join();
  }

  /// For a file as input, throws the thread's error. Otherwise tells the user once when it begins, and once when it
  /// ends.
  void report_error(const Callbacks& callbacks, const char* meanwhile, auto on_recovery) {
    const std::optional<std::string> error = access()->error;
    if (error && pace_ == Pace::kFile) throw Failure(*error);
    if (error.has_value() != std::exchange(has_told_error_, error.has_value()))
      callbacks.tell(error ? *error + ". " + meanwhile : on_recovery());
  }

 private:
  Pace pace_;
  bool has_told_error_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  Shared shared_;
  std::thread thread_;
};

}  // namespace hartwave
