// A master on a loop.
#include <array>
#include <map>

#include "formats/hex.hpp"
#include "interface.hpp"
#include "io/profile_loading.hpp"

using namespace hartwave;

struct hartwave_master {
  hartwave_master(const char* loop, const char* const* options) {
    MasterOptions settings{.loop = {.place = given(loop, "loop"), .callbacks = held.callbacks()}};
    std::vector<std::string> profiles;
    Flags flags;
    flags.toggle("--allow-writes", settings.allows_writes, "");
    declare_master(flags, settings, profiles);
    set_options(flags, options);
    settings.catalog = load_catalog(profiles);
    master.emplace(settings);
  }

  stack::Contact find(const char* device) {
    DeviceChoice choice;
    Flags flags;
    declare_device(flags, choice);
    set_options(flags, std::array<const char*, 2>{device, nullptr}.data());
    return master->find(choice);
  }

  /// Polling finds its device only once. Any other call forgets that, as a write may move a device or change its tag.
  const stack::Contact& known(const char* device) {
    const std::string key = device != nullptr ? device : "";
    if (!contacts.contains(key)) master->learn_tag(contacts.emplace(key, find(device)).first->second);
    return contacts.at(key);
  }

  hartwave_events held;
  std::optional<LoopMaster> master;
  std::map<std::string, stack::Contact> contacts;
};

hartwave_status hartwave_master_open(hartwave_master** master, const char* loop, const char* const* options) {
  return open_handle(master, loop, options);
}

hartwave_status hartwave_master_scan(hartwave_master* master, unsigned last_address, hartwave_events* events) {
  return with_events(master, events, [&](const EventSink& sink) { master->master->scan(sink, last_address); });
}

hartwave_status hartwave_master_read(hartwave_master* master, const char* device, hartwave_events* events) {
  return with_events(master, events, [&](const EventSink& sink) {
    master->contacts.clear();
    master->master->read(master->known(device), sink);
  });
}

hartwave_status hartwave_master_poll(hartwave_master* master, const char* device, hartwave_events* events) {
  return with_events(master, events, [&](const EventSink& sink) {
    const stack::Contact contact = master->known(device);
    if (master->master->poll(contact, sink)) return;
    master->contacts.clear();
    throw DeviceFailure(master->master->label_of(contact) + " gave no answer, an error or only part of the data");
  });
}

hartwave_status hartwave_master_send(hartwave_master* master, const char* device, const char* command,
                                     const char* const* fields, const char* data_hex, hartwave_events* events) {
  return with_events(master, events, [&](const EventSink& sink) {
    CommandRequest request{given(command, "command"), strings_in(fields)};
    if (data_hex != nullptr) request.data = parse_hex(data_hex);
    if (request.data && !request.fields.empty()) throw Failure("give either the fields or the data, not both");
    master->contacts.clear();
    master->master->send(master->find(device), request, sink);
  });
}

hartwave_status hartwave_master_idle(hartwave_master* master, double seconds) {
  return guarded([&] {
    const bool is_possible = seconds >= 0 && seconds <= kLongestDurationS;
    if (!is_possible) throw Failure(fmt::format("cannot idle for {} s", seconds));
    given(master, "master")->master->idle(from_seconds(seconds));
  });
}

void hartwave_master_close(hartwave_master* master) { delete master; }
