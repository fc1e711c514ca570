#include "interface.hpp"

#include <set>

#include "analysis/words.hpp"
#include "hartwave/formats/json.hpp"
#include "io/profile_loading.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

thread_local std::string last_error;

[[noreturn]] void refuse_name(const Flags& flags, const std::string& name) {
  std::vector<std::string> names;
  for (const Flag& flag : flags.all()) names.push_back(flag.name.substr(2));
  throw Failure(fmt::format("there is no option \"{}\" here, only {}", name, join(names, ", ")));
}

}  // namespace

hartwave_status guarded(const std::function<void()>& work) noexcept {
  try {
    work();
    return HARTWAVE_OK;
  } catch (const std::exception& error) {
    last_error = printable(error.what());
    if (dynamic_cast<const ConsentFailure*>(&error) != nullptr) return HARTWAVE_NOT_ALLOWED;
    return dynamic_cast<const DeviceFailure*>(&error) != nullptr ? HARTWAVE_DEVICE_ERROR : HARTWAVE_ERROR;
  }
}

std::vector<std::string> strings_in(const char* const* list) {
  std::vector<std::string> strings;
  for (; list != nullptr && *list != nullptr; ++list) strings.emplace_back(*list);
  return strings;
}

void set_options(const Flags& flags, const char* const* options) {
  std::set<std::string> names;
  for (const std::string& option : strings_in(options)) {
    const std::string name = option.substr(0, option.find('='));
    const auto flag = std::ranges::find(flags.all(), "--" + name, &Flag::name);
    if (flag == flags.all().end()) refuse_name(flags, name);
    // "allow-writes=no" must not pass for a yes.
    const bool has_value = name.size() < option.size();
    if (has_value == (flag->kind == Flag::Kind::kToggle))
      throw Failure(name + (has_value ? " takes no value" : " needs a value"));
    if (!names.insert(flag->name).second && flag->kind == Flag::Kind::kValue)
      throw Failure(name + " takes only one value");
    try {
      flag->take(has_value ? option.substr(name.size() + 1) : "");
    } catch (const Failure& failure) {
      throw Failure(name + ": " + failure.what());
    }
  }
  for (const Flag& flag : flags.all()) {
    for (const std::string& other : flag.needed) {
      if (names.contains(flag.name) && !names.contains(other))
        throw Failure(flag.name.substr(2) + " needs " + other.substr(2));
    }
  }
}

void choose_analysis(DecoderOptions& settings, Flags flags, const char* const* options) {
  std::vector<std::string> profiles;
  declare_profiles(flags, profiles);
  declare_analysis(flags, settings.analysis, "all");
  declare_times(flags, settings.analysis);
  set_options(flags, options);
  settings.catalog = load_catalog(profiles);
}

}  // namespace hartwave

const char* hartwave_events::Queue::take() {
  if (waiting.empty()) return nullptr;
  taken = std::move(waiting.front());
  waiting.pop_front();
  return taken.c_str();
}

hartwave::EventSink hartwave_events::sink() {
  return [this](const hartwave::Event& event) { events.waiting.push_back(hartwave::to_json(event)); };
}

hartwave::Callbacks hartwave_events::callbacks() {
  return {.tell = [this](const std::string& remark) { remarks.waiting.push_back(hartwave::printable(remark)); }};
}

const char* hartwave_version() { return HARTWAVE_VERSION; }
const char* hartwave_error() { return hartwave::last_error.c_str(); }

hartwave_events* hartwave_events_new() {
  hartwave_events* events = nullptr;
  static_cast<void>(hartwave::open_handle(&events));
  return events;
}

const char* hartwave_events_take(hartwave_events* events) {
  return events != nullptr ? events->events.take() : nullptr;
}
const char* hartwave_events_take_remark(hartwave_events* events) {
  return events != nullptr ? events->remarks.take() : nullptr;
}
void hartwave_events_free(hartwave_events* events) { delete events; }
