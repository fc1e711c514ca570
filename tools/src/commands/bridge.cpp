#include "commands/bridge.hpp"

#include <fmt/core.h>

#include <atomic>
#include <future>
#include <thread>

#include "bridge/hart_ip_service.hpp"
#include "bridge/io_system.hpp"
#include "bridge/virtual_modem.hpp"
#include "commands/master_session.hpp"
#include "commands/profile_loading.hpp"
#include "loops/wall_clock.hpp"
#include "system/console.hpp"
#include "system/failure.hpp"
#include "system/platform.hpp"

namespace hartwave::tools {
namespace {

/// How often each thread looks at what the other has left. It is less than one character on the loop.
constexpr std::chrono::milliseconds kTick{4};
/// Each look at an empty polling address 0 holds the loop for half a second.
constexpr Duration kAddress0Interval = std::chrono::seconds{10};

/// Serves the clients from a thread of its own, so that they never wait on the loop, nor the loop on them.
class Clients {
 public:
  Clients(const BridgeOptions& options, RequestQueue& queue)
      : queue_(queue),
        server_(options.hart_ip ? listen_on(*options.hart_ip) : nullptr),
        // The port tells apart the bridges of one computer.
        own_device_(server_ ? server_->endpoint().port : 0) {
    if (server_) service_.emplace(*server_, queue, own_device_, options.only_subscribers);
    if (!options.pty_path.empty()) modem_.emplace(options.pty_path, queue);
    serving_ = std::async(std::launch::async, [this] { serve(); });
  }
  Clients(const Clients&) = delete;
  Clients& operator=(const Clients&) = delete;
  ~Clients() { is_closing_ = true; }

  /// Null without --hart-ip.
  [[nodiscard]] const Server* server() const { return server_.get(); }
  [[nodiscard]] OwnDevice& own_device() { return own_device_; }

  /// Throws what ended the thread, if anything has.
  void check() {
    if (serving_.wait_for(std::chrono::seconds{0}) == std::future_status::ready) serving_.get();
  }

 private:
  void serve() {
    const WallClock clock;
    while (!is_closing_) {
      const RequestQueue::News news = queue_.take_news();
      if (modem_) modem_->advance(clock.now(), news);
      if (service_) {
        service_->advance(clock.now(), news);
        server_->serve_for(kTick, *service_);
      } else {
        std::this_thread::sleep_for(kTick);
      }
    }
  }

  RequestQueue& queue_;
  std::unique_ptr<Server> server_;
  OwnDevice own_device_;
  std::optional<HartIpService> service_;
  std::optional<VirtualModem> modem_;
  std::atomic<bool> is_closing_ = false;
  std::future<void> serving_;  ///< Last, so that the thread has ended before anything that it uses goes.
};

RequestQueue::Result carry_out(RequestQueue::Job job, Relay& relay, IoSystem& io_system) {
  if (job.own_reply) {
    job.own_reply->data.at(1) = relay.last_status(job.request.address);
    return {job.client, job.own_reply};
  }
  const std::uint64_t writes_before = relay.writes_passed();
  // A modem sends a request once, and leaves retries to its master.
  auto reply = job.is_from_network ? io_system.answer(job.request) : relay.pass(job.request, 0).reply;
  return {job.client, std::move(reply), relay.writes_passed() == writes_before};
}

void find_devices(Relay& relay, IoSystem& io_system, RequestQueue& queue, unsigned last_address) {
  for (unsigned address = 0; address <= last_address && !stop_requested(); ++address) {
    const link::Failure failure = io_system.poll(address).failure;
    // Clients begin at address 0, and should not wait for the whole scan.
    if (auto job = queue.take_job(link::Address::polling(0)))
      queue.report(carry_out(std::move(*job), relay, io_system));
    if (failure == link::Failure::kNone || failure == link::Failure::kNoReply) continue;
    tell_user(fmt::format("at polling address {}, {}", address, link::text_of(failure)));
    if (failure == link::Failure::kLineBusy || failure == link::Failure::kRoundTripTooLong) return;
  }
}

void announce(const BridgeOptions& options, const Server* server, std::size_t device_count) {
  const char* const access = options.allows_writes ? "writes allowed" : "read-only";
  if (!options.pty_path.empty()) tell_user(fmt::format("a serial HART modem is at {}, {}", options.pty_path, access));
  if (server == nullptr) return;
  if (!server->is_loopback()) {
    tell_user(fmt::format("HART-IP version 1 has no authentication: whoever can reach this port can {} the devices",
                          options.allows_writes ? "reconfigure" : "read"));
  }
  tell_user(fmt::format("serving HART-IP on {}, TCP and UDP, {}, with {} device{}", server->endpoint().text(), access,
                        device_count, device_count == 1 ? "" : "s"));
}

}  // namespace

void run_bridge(const BridgeOptions& options) {
  if (options.pty_path.empty() && !options.hart_ip) throw Failure("bridge needs --pty, --hart-ip or both");
  const stack::Catalog catalog = load_catalog(options.master.events.profiles);
  const link::MasterSettings master = master_settings(options.master);
  catch_stop_requests();

  RequestQueue queue;
  Clients clients{options, queue};
  const auto loop = open_loop(options.master.loop, master, catalog, [&](const link::HeardFrame& heard) {
    const auto frame = heard.is_usable() ? heard.frame() : std::nullopt;
    if (frame && frame->kind == link::FrameKind::kBurst) queue.publish(*frame);
  });
  Relay relay{[&](const link::Request& request) { return loop->transact(request); },
              catalog,
              {.allows_writes = options.allows_writes, .tell = tell_user}};
  IoSystem io_system{relay, clients.own_device(), {.role = master.role, .retries = master.retries}};

  if (options.hart_ip) find_devices(relay, io_system, queue, options.all_addresses ? 63 : 15);
  announce(options, clients.server(), relay.devices().size());
  for (Time last_look = loop->now(); !stop_requested();) {
    clients.check();
    if (options.hart_ip && loop->now() - last_look >= kAddress0Interval) {
      io_system.watch_address_0();
      last_look = loop->now();
    } else if (auto job = queue.take_job()) {
      queue.report(carry_out(std::move(*job), relay, io_system));
    } else {
      loop->idle(kTick);
    }
  }
}

}  // namespace hartwave::tools
