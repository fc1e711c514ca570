#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "hartwave/link/station.hpp"

namespace hartwave::link {

/// For a device whose own count is not known yet.
constexpr int kMostPreambles = 20;
/// With a longer round trip (over 58 ms), a master cannot both see that the other master skipped its turn, and start
/// before that master's next turn.
constexpr Duration kLongestSharedRoundTrip = kLinkGrantTime - 3 * kCarrierDetectTime;

struct Request {
  Frame frame;                   ///< The master sets its kind and its master bit.
  std::optional<int> preambles;  ///< These two override the master's settings.
  std::optional<int> retries;
  /// False if carrying it out twice could do harm. It is then sent again only after a kCommunicationError.
  bool is_repeatable = true;
  std::optional<Master> role{};  ///< Overrides the master's own role.

  // To test a device.
  bool has_wrong_check_byte = false;
  Distortion distortion{};

  // Each may be empty. A network calls neither.
  std::function<void()> on_sent{};         ///< At each try.
  std::function<void()> on_reply_begun{};  ///< Once a reply's header has been heard.
};

/// The result of a request's last try.
enum class Failure {
  kNone,
  kNoReply,  ///< Nothing came, or a gateway says that it could not reach the device.
  kDamagedReply,
  kWrongReply,          ///< A valid reply came, but from another device, to another command, or with no status.
  kCommunicationError,  ///< The device says that the request reached it damaged.
  kLineBusy,            ///< No turn came, or the line never fell quiet.
  kRoundTripTooLong,    ///< Another master or a bursting device is on the loop. See kLongestSharedRoundTrip.
  /// Two devices answered command 0 at one address. For half a minute nothing is sent to either's long address.
  kTwoReplies,
};

/// For people: "no reply", "the reply was damaged" and so on.
[[nodiscard]] std::string_view text_of(Failure failure);

/// Classifies a valid frame as the answer to this request, on a loop or over a network. Ignores the master bit.
[[nodiscard]] Failure judge_reply(const Frame& request, const Frame& reply);

struct Outcome {
  Failure failure = Failure::kNone;
  std::optional<Frame> reply;          ///< There for kNone, with both status bytes, and for kCommunicationError.
  int tries = 0;                       ///< How often the request was sent.
  Time time;                           ///< When the reply's delimiter began, or when the master gave up.
  bool lost_a_reply = false;           ///< Some try got no valid answer, so the device may have carried it out.
  std::vector<Frame> rival_replies{};  ///< Both, for kTwoReplies.

  // The frames of the last try, with their times and measurements.
  std::optional<HeardFrame> heard_request{};  ///< Its echo, or else the bytes as they were sent.
  std::optional<HeardFrame> heard_reply{};    ///< Present whenever `reply` is.
  bool has_echo = false;                      ///< The modem heard its own request.
};

struct MasterSettings {
  Master role = Master::kPrimary;
  int retries = 3;
  int preambles = kMostPreambles;
  std::optional<Duration> time_out;              ///< How long a reply may take to begin. By default the role's RT1.
  Duration patience = std::chrono::seconds{10};  ///< How long a try waits for its turn, and then for a quiet line.
};

/// Sends requests one at a time, each in its turn, and retries those that fail.
class MasterStation final : public Station {
 public:
  using OutcomeSink = std::function<void(const Outcome&)>;
  using BurstSink = std::function<void(const HeardFrame&)>;

  /// `on_burst` is given every `ok` burst frame. The master begins to listen at its first poll.
  explicit MasterStation(MasterSettings settings = {}, BurstSink on_burst = {});
  MasterStation(MasterStation&&) noexcept;
  MasterStation& operator=(MasterStation&&) noexcept;
  ~MasterStation() override;

  /// Queues a request. `done` is called once, from poll() or heard(), and may submit another.
  /// Throws std::length_error if the frame is too long.
  void submit(Request request, OutcomeSink done);
  /// How many requests have no outcome yet.
  [[nodiscard]] std::size_t pending() const;

  void carrier_on(Time time) override;
  void carrier_off(Time time) override;
  void foretold(const Frame& header, TimeSpan span) override;
  void heard(const HeardFrame& frame) override;
  [[nodiscard]] std::optional<Transmission> poll(Time now) override;
  [[nodiscard]] Time next_poll() const override;
  void set_round_trip(Duration round_trip) override;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hartwave::link
