#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "hartwave/link/master.hpp"
#include "master/medium.hpp"

namespace hartwave {

/// A master's connection to devices, whatever carries the frames. The loop is heard only during these calls, so a user
/// with nothing to send calls idle(). Each call throws Failure if the connection breaks.
class Loop {
 public:
  virtual ~Loop() = default;

  /// Sends a request in its turn, with retries, and returns when its outcome is known.
  [[nodiscard]] virtual link::Outcome transact(const link::Request& request) = 0;
  /// Only listens for this long. A request to stop ends it early.
  virtual void idle(Duration length) = 0;
  /// Since the loop was opened.
  [[nodiscard]] virtual Time now() const = 0;
  [[nodiscard]] virtual Carries carries() const = 0;
  /// From sending a sample to hearing it, once that has been measured.
  [[nodiscard]] virtual std::optional<Duration> round_trip() const { return std::nullopt; }
};

/// Opens a loop, whose monitor is given every frame that others send, valid or not.
using LoopOpener = std::function<std::unique_ptr<Loop>(const link::FrameSink& monitor)>;

/// The link's master station on a medium.
class LineLoop : public Loop {
 public:
  LineLoop(std::unique_ptr<Medium> medium, const link::MasterSettings& settings,
           std::function<bool()> should_stop = {});

  [[nodiscard]] link::Outcome transact(const link::Request& request) override;
  void idle(Duration length) override;
  [[nodiscard]] Time now() const override { return medium_->now(); }
  [[nodiscard]] Carries carries() const override { return medium_->carries(); }
  [[nodiscard]] std::optional<Duration> round_trip() const override { return medium_->round_trip(); }

 protected:
  /// Is called after each step of the medium, so that a derived class can wait for real time.
  virtual void after_step(bool /*is_idle*/) {}
  [[nodiscard]] const Medium& medium() const { return *medium_; }

 private:
  link::MasterStation master_;
  std::unique_ptr<Medium> medium_;
  std::function<bool()> should_stop_;
  std::optional<link::Outcome> outcome_;
};

}  // namespace hartwave
