#pragma once

#include <memory>

#include "hartwave/link/listener.hpp"
#include "hartwave/link/master.hpp"
#include "hartwave/stack/catalog.hpp"
#include "io/medium.hpp"

namespace hartwave {

/// A master's way to devices, whatever carries the frames. Any one thread may use it, and the loop is heard only
/// during that thread's calls: so a user with nothing to send calls idle(). Each throws Failure if the way breaks.
class Loop {
 public:
  virtual ~Loop() = default;

  /// Sends a request in its turn, with retries, and returns when its outcome is known.
  [[nodiscard]] virtual link::Outcome transact(const link::Request& request) = 0;
  /// Only listens for this long, which takes as long on the wall's clock. A stop request cuts it short.
  virtual void idle(Duration length) = 0;

  /// Since the loop was opened.
  [[nodiscard]] virtual Time now() const = 0;
  /// From sending a sample to hearing it, once that has been measured.
  [[nodiscard]] virtual std::optional<Duration> round_trip() const { return std::nullopt; }
};

/// A master on a medium of the caller's own making.
[[nodiscard]] std::unique_ptr<Loop> loop_on(std::unique_ptr<Medium> medium, const link::MasterSettings& master,
                                            const LoopOptions& options = {});

/// A session with a HART-IP version 1 server. With no transport it tries TCP and then UDP. Throws Failure.
[[nodiscard]] std::unique_ptr<Loop> open_hart_ip(const Endpoint& server, const LoopOptions& options,
                                                 const link::MasterSettings& master, const link::FrameSink& monitor);
/// Asks a HART-IP server for all that any device publishes. Returns whether it agreed.
bool subscribe_to_bursts(Loop& server);

/// `monitor`, if any, is given every frame that others send, bursts among them, valid or not. Throws Failure.
[[nodiscard]] std::unique_ptr<Loop> open_loop(const LoopOptions& options, const link::MasterSettings& master,
                                              const stack::Catalog& catalog, const link::FrameSink& monitor = {});

}  // namespace hartwave
