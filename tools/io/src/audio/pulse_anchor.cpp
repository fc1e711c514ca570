#include "audio/pulse_anchor.hpp"

#ifdef HARTWAVE_HAS_PULSE
#include <pulse/pulseaudio.h>
#include <unistd.h>

#include <thread>

#include "hartwave/analysis/failure.hpp"
#include "io/shared_library.hpp"

namespace hartwave {
namespace {

struct Pulse {
  FindFunction library = load_library("PulseAudio", {"libpulse.so.0"});
  decltype(&pa_context_connect) context_connect = HARTWAVE_FUNCTION(library, pa_context_connect);
  decltype(&pa_context_disconnect) context_disconnect = HARTWAVE_FUNCTION(library, pa_context_disconnect);
  decltype(&pa_context_get_sink_info_by_index) get_sink_info_by_index =
      HARTWAVE_FUNCTION(library, pa_context_get_sink_info_by_index);
  decltype(&pa_context_get_sink_input_info_list) get_sink_input_info_list =
      HARTWAVE_FUNCTION(library, pa_context_get_sink_input_info_list);
  decltype(&pa_context_get_source_info_by_index) get_source_info_by_index =
      HARTWAVE_FUNCTION(library, pa_context_get_source_info_by_index);
  decltype(&pa_context_get_source_output_info_list) get_source_output_info_list =
      HARTWAVE_FUNCTION(library, pa_context_get_source_output_info_list);
  decltype(&pa_context_get_state) get_state = HARTWAVE_FUNCTION(library, pa_context_get_state);
  decltype(&pa_context_move_sink_input_by_name) move_sink_input_by_name =
      HARTWAVE_FUNCTION(library, pa_context_move_sink_input_by_name);
  decltype(&pa_context_move_source_output_by_name) move_source_output_by_name =
      HARTWAVE_FUNCTION(library, pa_context_move_source_output_by_name);
  decltype(&pa_context_new) context_new = HARTWAVE_FUNCTION(library, pa_context_new);
  decltype(&pa_context_set_state_callback) context_set_state_callback =
      HARTWAVE_FUNCTION(library, pa_context_set_state_callback);
  decltype(&pa_context_set_subscribe_callback) context_set_subscribe_callback =
      HARTWAVE_FUNCTION(library, pa_context_set_subscribe_callback);
  decltype(&pa_context_subscribe) context_subscribe = HARTWAVE_FUNCTION(library, pa_context_subscribe);
  decltype(&pa_context_unref) context_unref = HARTWAVE_FUNCTION(library, pa_context_unref);
  decltype(&pa_mainloop_free) mainloop_free = HARTWAVE_FUNCTION(library, pa_mainloop_free);
  decltype(&pa_mainloop_get_api) mainloop_get_api = HARTWAVE_FUNCTION(library, pa_mainloop_get_api);
  decltype(&pa_mainloop_iterate) mainloop_iterate = HARTWAVE_FUNCTION(library, pa_mainloop_iterate);
  decltype(&pa_mainloop_new) mainloop_new = HARTWAVE_FUNCTION(library, pa_mainloop_new);
  decltype(&pa_mainloop_wakeup) mainloop_wakeup = HARTWAVE_FUNCTION(library, pa_mainloop_wakeup);
  decltype(&pa_operation_unref) operation_unref = HARTWAVE_FUNCTION(library, pa_operation_unref);
  decltype(&pa_proplist_gets) proplist_gets = HARTWAVE_FUNCTION(library, pa_proplist_gets);
};

class Anchor {
 public:
  Anchor(Direction direction, std::string& home, std::atomic<bool>& is_astray)
      : is_input_(direction == Direction::kInput), home_(home), is_astray_(is_astray) {
    pulse_.context_set_state_callback(
        context_, [](pa_context* /*context*/, void* self) { of(self).subscribe(); }, this);
    pulse_.context_connect(context_, nullptr, PA_CONTEXT_NOAUTOSPAWN, nullptr);
    thread_ = std::thread{[this] {
      while (!is_stopping_ && pulse_.mainloop_iterate(events_, 1, nullptr) >= 0) {
      }
    }};
  }
  Anchor(const Anchor&) = delete;
  Anchor& operator=(const Anchor&) = delete;

  ~Anchor() {
    is_stopping_ = true;
    pulse_.mainloop_wakeup(events_);
    thread_.join();
    pulse_.context_disconnect(context_);
    pulse_.context_unref(context_);
    pulse_.mainloop_free(events_);
  }

 private:
  static Anchor& of(void* self) { return *static_cast<Anchor*>(self); }

  void let_go(pa_operation* request) const {
    if (request != nullptr) pulse_.operation_unref(request);
  }

  void subscribe() {
    if (pulse_.get_state(context_) != PA_CONTEXT_READY) return;
    const auto on_change = [](pa_context* /*context*/, pa_subscription_event_type_t /*kind*/, std::uint32_t /*index*/,
                              void* self) { of(self).look_for_stream(); };
    pulse_.context_set_subscribe_callback(context_, on_change, this);
    const unsigned changes = is_input_ ? PA_SUBSCRIPTION_MASK_SOURCE | PA_SUBSCRIPTION_MASK_SOURCE_OUTPUT
                                       : PA_SUBSCRIPTION_MASK_SINK | PA_SUBSCRIPTION_MASK_SINK_INPUT;
    let_go(pulse_.context_subscribe(context_, static_cast<pa_subscription_mask_t>(changes), nullptr, nullptr));
    look_for_stream();
  }

  void look_for_stream() {
    let_go(is_input_ ? pulse_.get_source_output_info_list(context_, on_stream<pa_source_output_info>, this)
                     : pulse_.get_sink_input_info_list(context_, on_stream<pa_sink_input_info>, this));
  }

  template <class Stream>
  static void on_stream(pa_context* context, const Stream* stream, int /*is_last*/, void* self) {
    Anchor& anchor = of(self);
    const char* const owner =
        stream != nullptr ? anchor.pulse_.proplist_gets(stream->proplist, PA_PROP_APPLICATION_PROCESS_ID) : nullptr;
    if (owner == nullptr || owner != std::to_string(getpid())) return;
    anchor.stream_ = stream->index;
    if constexpr (std::is_same_v<Stream, pa_source_output_info>) {
      anchor.let_go(anchor.pulse_.get_source_info_by_index(context, stream->source, on_card<pa_source_info>, self));
    } else {
      anchor.let_go(anchor.pulse_.get_sink_info_by_index(context, stream->sink, on_card<pa_sink_info>, self));
    }
  }

  template <class Card>
  static void on_card(pa_context* context, const Card* card, int /*is_last*/, void* self) {
    Anchor& anchor = of(self);
    if (card == nullptr) return;
    if (anchor.home_.empty()) anchor.home_ = card->name;
    anchor.is_astray_ = anchor.home_ != card->name;
    // This fails while the home card is unplugged. The card's return triggers another attempt.
    const auto move =
        anchor.is_input_ ? anchor.pulse_.move_source_output_by_name : anchor.pulse_.move_sink_input_by_name;
    if (anchor.is_astray_) anchor.let_go(move(context, anchor.stream_, anchor.home_.c_str(), nullptr, nullptr));
  }

  Pulse pulse_;
  bool is_input_;
  std::string& home_;
  std::atomic<bool>& is_astray_;
  std::uint32_t stream_ = PA_INVALID_INDEX;
  pa_mainloop* events_ = pulse_.mainloop_new();
  pa_context* context_ = pulse_.context_new(pulse_.mainloop_get_api(events_), "hartwave");
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace

std::shared_ptr<void> anchor_stream(Direction direction, std::string& home, std::atomic<bool>& is_astray) try {
  return std::make_shared<Anchor>(direction, home, is_astray);
} catch (const Failure&) {
  return nullptr;  // Without its library, no stream goes through that server.
}

}  // namespace hartwave
#else
std::shared_ptr<void> hartwave::anchor_stream(Direction /*direction*/, std::string& /*home*/,
                                              std::atomic<bool>& /*is_astray*/) {
  return nullptr;
}
#endif
