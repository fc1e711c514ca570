#include <atomic>
#include <future>
#include <thread>

#include "commands/command.hpp"
#include "console/arguments.hpp"
#include "console/console.hpp"
#include "io/loop.hpp"
#include "io/master_session.hpp"
#include "io/platform.hpp"
#include "servers/hart_ip_service.hpp"
#include "servers/io_system.hpp"
#include "servers/virtual_modem.hpp"

namespace hartwave {
namespace {

struct BridgeOptions {
  MasterOptions master;
  std::vector<std::string> profiles;
  std::string pty_path;  ///< Empty for none.
  std::optional<Endpoint> hart_ip;
  bool all_addresses = false;
  bool only_subscribers = false;  ///< It only names the default.
  bool publishes_to_all = false;
  bool allows_writes = false;
};

void declare_bridge(Flags& flags, BridgeOptions& options) {
  flags.text("--pty", "PATH", "Look like a serial HART modem at this path", options.pty_path);
  const Flag& hart_ip =
      flags.parsed("--hart-ip", "[HOST:]PORT", "Be a HART-IP server (default host 127.0.0.1; HART-IP's port is 5094)",
                   [&](const std::string& value) { options.hart_ip = parse_listening_endpoint(value); });
  flags.toggle("--all", options.all_addresses, "Look for devices at polling addresses 0 to 63, and not only 0 to 15")
      .needs(hart_ip);
  const Flag& usual = flags
                          .toggle("--subscribers-only", options.only_subscribers,
                                  "Publish bursts only to sessions that ask, by command 533 (the default)")
                          .needs(hart_ip);
  flags
      .toggle("--publish-to-all", options.publishes_to_all,
              "Publish bursts to every session, also one that has not asked")
      .needs(hart_ip)
      .excludes(usual);
  flags.toggle("--allow-writes", options.allows_writes, "Pass on what is not known to be a read, too");
  declare_master(flags, options.master, options.profiles);
}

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
    if (server_) service_.emplace(*server_, queue, own_device_, options.publishes_to_all);
    if (!options.pty_path.empty()) modem_.emplace(options.pty_path, queue);
    serving_ = std::async(std::launch::async, [this] { serve(); });
  }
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

void run_bridge(const BridgeOptions& options) {
  if (options.pty_path.empty() && !options.hart_ip) throw Failure("bridge needs --pty, --hart-ip or both");
  const MasterOptions settings = with_console(options.master, options.profiles);
  const stack::Catalog& catalog = settings.catalog;
  const link::MasterSettings master = master_settings(settings);
  catch_stop_requests();

  RequestQueue queue;
  Clients clients{options, queue};
  const auto loop = open_loop(settings.loop, master, catalog, [&](const link::HeardFrame& heard) {
    const auto frame = heard.is_usable() ? heard.frame() : std::nullopt;
    if (frame && frame->kind == link::FrameKind::kBurst) queue.publish(*frame);
  });
  Relay relay{[&](const link::Request& request) { return loop->transact(request); },
              catalog,
              {.allows_writes = options.allows_writes, .tell = tell_user}};
  IoSystem io_system{relay, clients.own_device(), {.role = master.role, .retries = master.retries}};

  if (options.hart_ip)
    find_devices(relay, io_system, queue,
                 options.all_addresses ? link::kLastPollingAddress : link::kLastUsualPollingAddress);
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

}  // namespace

Command bridge_command() {
  return Command::make("bridge", "Share a loop with other software, as a serial modem or a HART-IP server",
                       {"hartwave bridge --loop audio:usb --hart-ip 5094"}, declare_bridge, run_bridge);
}

}  // namespace hartwave
