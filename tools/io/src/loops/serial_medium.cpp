#include <array>
#include <thread>

#include "hartwave/analysis/failure.hpp"
#include "hartwave/link/byte_framer.hpp"
#include "io/open_loop.hpp"
#include "io/platform.hpp"
#include "io/port.hpp"
#include "loops/serial_input.hpp"

namespace hartwave {
namespace {

using namespace std::chrono_literals;

constexpr auto kReadTimeout = 2ms;
constexpr auto kWriteTimeout = 10s;
/// How long a port may delay a byte: USB adapters commonly take 16 ms.
constexpr Duration kPortDelay = 30ms;

/// Passes what is heard to every station.
class StationGroup : public link::LineSink {
 public:
  explicit StationGroup(link::FrameSink monitor) : monitor_(std::move(monitor)) {}

  void carrier_on(Time time) override {
    for (link::Station* const station : stations) station->carrier_on(time);
  }
  void carrier_off(Time time) override {
    for (link::Station* const station : stations) station->carrier_off(time);
  }
  void foretold(const link::Frame& header, TimeSpan span) override {
    for (link::Station* const station : stations) station->foretold(header, span);
  }
  void heard(const link::HeardFrame& frame) override {
    if (monitor_) monitor_(frame);
    for (link::Station* const station : stations) station->heard(frame);
  }

  /// Stations that share the modem must hear each other, though it gives no echo.
  void overhear(const link::Station& sender, const link::Transmission& sent) {
    const Time delimiter = sent.end() - std::ssize(sent.bytes) * kCharacterTime;
    for (link::Station* const station : stations) {
      if (station == &sender) continue;
      station->carrier_on(sent.start);
      for (const link::HeardFrame& frame : link::frames_in(sent.bytes, delimiter)) station->heard(frame);
      station->carrier_off(sent.end());
    }
  }

  std::vector<link::Station*> stations;

 private:
  link::FrameSink monitor_;
};

/// A hardware modem, which sends while RTS is on.
class SerialMedium : public Medium {
 public:
  SerialMedium(const SerialPlace& place, const LoopOptions& options, const link::FrameSink& monitor)
      : should_stop_(options.callbacks.should_stop), port_(Port::serial(place.path)), audience_(monitor) {}

  void attach(link::Station& station) override { audience_.stations.push_back(&station); }

  void step() override {
    std::array<std::uint8_t, 1024> bytes{};
    const std::size_t count = port_.read(bytes, kReadTimeout);
    // Bytes get the time of the previous read, so that a stall of this program does not look like a gap in the frame.
    input_.push(std::span{bytes}.first(count), now_);
    now_ = clock_.now();
    while (const auto character = input_.pop(now_)) {
      framer_.push(character->value, character->time,
                   character->is_damaged ? std::optional{link::Problem::kParity} : std::nullopt);
    }
    framer_.advance(now_);
    for (link::Station* const station : audience_.stations) {
      if (const auto transmission = station->poll(now_)) {
        send(*transmission);
        audience_.overhear(*station, *transmission);
        return;
      }
    }
  }

  [[nodiscard]] Carries carries() const override { return Carries::kCharacters; }
  [[nodiscard]] Time now() const override { return now_; }

 private:
  /// Returns after the last byte has left the port, with the time at which it did.
  Time write_out(ByteView bytes) {
    // From before the write, which on Windows returns only when most of the frame is out.
    const Time end = clock_.now() + std::ssize(bytes) * kCharacterTime;
    for (ByteView left = bytes; !left.empty();) {
      const std::size_t count = port_.write(left, kWriteTimeout);
      if (count == 0 && !should_stop_()) throw Failure(port_.name() + " does not accept any more bytes");
      left = left.subspan(count);
    }
    // Draining alone would not do: a USB adapter says that it is done while its own buffer still holds the frame.
    port_.drain();
    std::this_thread::sleep_for(end - clock_.now());
    return end;
  }

  void send(const link::Transmission& transmission) {
    port_.set_rts(true);
    std::this_thread::sleep_for(link::kCarrierDetectTime);
    const Bytes bytes = link::with_preambles(transmission.bytes, transmission.preambles);
    ByteView rest = bytes;
    if (const link::Distortion& distortion = transmission.distortion; distortion.gap > Duration{}) {
      const std::size_t count = std::min(transmission.preambles + distortion.gap_before_byte, bytes.size());
      write_out(rest.first(count));
      rest = rest.subspan(count);
      std::this_thread::sleep_for(distortion.gap);
    }
    const Time end = write_out(rest);
    port_.set_rts(false);
    now_ = std::max(end, transmission.end());
    input_.expect_echo(transmission.bytes, now_ + kPortDelay);
  }

  std::function<bool()> should_stop_;
  Port port_;
  WallClock clock_;
  Time now_;
  SerialInput input_;
  StationGroup audience_;
  link::ByteFramer framer_{audience_, link::ByteFramer::kUsualGapTime + kPortDelay};
};

}  // namespace

std::unique_ptr<Medium> open_serial(const SerialPlace& place, const LoopOptions& options,
                                    const link::FrameSink& monitor) {
  return std::make_unique<SerialMedium>(place, options, monitor);
}

}  // namespace hartwave
