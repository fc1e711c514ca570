#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <chrono>
#include <csignal>
#include <thread>
#include <utility>

#include "support/gateway.hpp"

namespace hartwave::testing {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr int kClients = 8;
constexpr int kRequests = 100'000;
constexpr int kRequestsInRound = 4;
/// Flat out, the whole run would be over within a few HART exchanges.
constexpr auto kRoundPause = 10ms;
/// Memory is flat if it grows by no more than this after the first tenth. A leak of 3 bytes a request would.
constexpr long kMaxGrowthKib = 256;

constexpr const char* kConfig = R"(version = 1
hart.interval_ms = 75
modbus.swap = "byte"
module = [{ address = 1 }, { address = 2 }, { address = 3 }])";
constexpr const char* kScenario = R"(version = 1
device = [{ steps = [{ at = 0, level = 50 }, { at = 1, level = 100, over = 300 }] }])";

struct Tally {
  std::atomic<int> answered = 0;
  std::atomic<int> wrong = 0;
  std::atomic<int> new_readings = 0;  ///< Summed over the clients.
  std::vector<double> times_ms = std::vector<double>(kRequests);
};

/// One client's share. Every reply has a right answer that the client can know.
void make_requests(int port, int number, const Registers& identities, Tally& tally) {
  const ModbusClient client{port};
  const auto check = [&](auto is_right) {
    const auto start = Clock::now();
    if (!is_right()) ++tally.wrong;
    tally.times_ms.at(tally.answered++) = std::chrono::duration<double, std::milli>{Clock::now() - start}.count();
  };
  std::vector<float> levels(3, 45);
  const auto have_levels_risen = [&](const Registers& floats) {
    bool is_right = true;
    for (std::size_t module = 0; module < levels.size(); ++module) {
      const auto level = std::bit_cast<float>(std::uint32_t{floats[10 * module + 2]} << 16U | floats[10 * module + 3]);
      is_right = is_right && level >= levels[module] && level <= 100;
      if (std::exchange(levels[module], level) != level) ++tally.new_readings;
    }
    return is_right;
  };
  for (int round = 0; round < kRequests / kClients / kRequestsInRound; ++round) {
    const Registers own(50, static_cast<std::uint16_t>(round * kClients + number));
    check([&] { return client.write(50 * number, own), true; });
    check([&] { return client.holdings(50 * number, 50) == own; });
    check([&] { return client.inputs(506, 21) == identities; });
    check([&] { return have_levels_risen(client.inputs(1300, 30)); });
    std::this_thread::sleep_for(kRoundPause);
  }
}

long resident_kib(const Shell& shell) {
  const std::string status = read_file(fmt::format("/proc/{}/status", std::stoi(shell.read("pid"))));
  return std::stol(status.substr(status.find("VmRSS:") + 6));
}

bool run() {
  Shell shell;
  shell.write("gateway.toml", kConfig);
  shell.write("leak.toml", kScenario);
  RunningGateway gateway{shell, "gateway.toml --loop sim --scenario leak.toml"};
  const ModbusClient watcher{gateway.port()};
  if (!eventually([&] { return watcher.inputs(1000, 3) == Registers(3); })) throw std::runtime_error{"no readings"};
  const Registers identities = watcher.inputs(506, 21);

  Tally tally;
  std::atomic<int> running = kClients;
  std::vector<std::jthread> clients;
  clients.reserve(kClients);
  const auto start = Clock::now();
  for (int number = 0; number < kClients; ++number) {
    clients.emplace_back([&, number] {
      try {
        make_requests(gateway.port(), number, identities, tally);
      } catch (const std::runtime_error& error) {
        fmt::print(stderr, "client {}: {}\n", number, error.what());
      }
      --running;
    });
  }
  std::vector<long> memory_kib;
  for (int tenth = 1; tenth <= 10; ++tenth) {
    while (running > 0 && tally.answered < tenth * kRequests / 10) std::this_thread::sleep_for(10ms);
    memory_kib.push_back(resident_kib(shell));
  }
  clients.clear();
  const std::chrono::duration<double> length = Clock::now() - start;
  gateway.job().signal(SIGTERM);
  const Outcome outcome = gateway.job().wait();

  std::ranges::sort(tally.times_ms);
  fmt::print("{} clients, {} requests in {:.1f} s: {} wrong, {} lost\n", kClients, kRequests, length.count(),
             tally.wrong.load(), kRequests - tally.answered);
  fmt::print("Reply time: median {:.2f} ms, 99th percentile {:.2f} ms, longest {:.1f} ms\n",
             tally.times_ms[kRequests / 2], tally.times_ms[kRequests / 100 * 99], tally.times_ms.back());
  fmt::print("New gas readings seen by each client: {}\nResident KiB after each tenth:", tally.new_readings / kClients);
  for (const long kib : memory_kib) fmt::print(" {}", kib);
  fmt::print("\n{}", outcome.out);
  return outcome.status == 0 && tally.wrong == 0 && tally.answered == kRequests && tally.new_readings > 3 * kClients &&
         memory_kib.back() - memory_kib.front() <= kMaxGrowthKib;
}

}  // namespace
}  // namespace hartwave::testing

int main() {
  try {
    return hartwave::testing::run() ? 0 : 1;
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 2;
  }
}
