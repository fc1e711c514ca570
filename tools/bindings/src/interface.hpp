#pragma once

#include <deque>
#include <utility>

#include "flags/declarations.hpp"
#include "hartwave/hartwave.h"
#include "hartwave/io/decoder.hpp"

// What every function of the C interface needs: errors as values, options from strings, and the queue.

struct hartwave_events {
  struct Queue {
    [[nodiscard]] const char* take();

    std::deque<std::string> waiting;
    std::string taken;
  };

  [[nodiscard]] hartwave::EventSink sink();
  [[nodiscard]] hartwave::Callbacks callbacks();

  Queue events;
  Queue remarks;
};

namespace hartwave {

/// Runs it, and turns what it throws into a status and this thread's hartwave_error().
[[nodiscard]] hartwave_status guarded(const std::function<void()>& work) noexcept;

/// Throws Failure for a null pointer.
template <typename Pointer>
Pointer given(Pointer pointer, const char* name) {
  if (pointer == nullptr) throw Failure(std::string{name} + " is NULL");
  return pointer;
}

/// Makes a handle from these arguments, or else leaves it null.
template <typename Handle, typename... Arguments>
[[nodiscard]] hartwave_status open_handle(Handle** handle, Arguments... arguments) {
  return guarded([&] {
    *given(handle, "the handle's place") = nullptr;
    *handle = new Handle(arguments...);
  });
}

[[nodiscard]] std::vector<std::string> strings_in(const char* const* list);
/// Gives each "name=value" to the flag of that name. Throws Failure.
void set_options(const Flags& flags, const char* const* options);
/// The same, for the options of every analysis. `flags` may already hold others that set these settings.
void choose_analysis(DecoderOptions& settings, Flags flags, const char* const* options);

/// As guarded(), for work that gives events. The remarks that the handle has `held` since its last call go with them.
template <typename Handle>
[[nodiscard]] hartwave_status with_events(Handle* handle, hartwave_events* events,
                                          const std::function<void(const EventSink&)>& work) {
  return guarded([&] {
    std::deque<std::string>& held = given(handle, "the handle")->held.remarks.waiting;
    const auto pass_on = [&held, &remarks = given(events, "events")->remarks.waiting] {
      std::ranges::move(std::exchange(held, {}), std::back_inserter(remarks));
    };
    try {
      work(events->sink());
    } catch (...) {
      pass_on();
      throw;
    }
    pass_on();
  });
}

}  // namespace hartwave
