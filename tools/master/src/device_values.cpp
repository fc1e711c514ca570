#include "device_values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "stack/settings.hpp"

namespace hartwave {

std::optional<std::string> DeviceValues::text_of(const std::string& field,
                                                 const std::vector<stack::Setting>& selectors) {
  const int revision = device_.identity.revision;
  const std::optional<stack::ReadStep> step = stack::read_showing(device_.profile, field, revision);
  if (!step) return std::nullopt;
  const stack::Command& read = *stack::find_command(device_.profile, step->command);
  if (!reads_.contains(read.number)) {
    std::vector<stack::Setting> chosen;
    std::ranges::copy_if(selectors, std::back_inserter(chosen), [&](const stack::Setting& setting) {
      return std::ranges::count(read.request, setting.field, &stack::Field::name) != 0;
    });
    reads_[read.number] = session_.host().send(
        device_, read.number, chosen.empty() ? step->data : stack::encode(read.request, chosen, revision));
  }
  const stack::Exchange& exchange = reads_.at(read.number);
  if (is_not_implemented(exchange)) return std::nullopt;
  const stack::Decoded reply = stack::decode(read.reply, exchange.payload().value_or(stack::Payload{}).data, revision);
  if (!exchange.succeeded() || reply.is_short) throw DeviceFailure(session_.complaint(device_, exchange));
  const stack::Value* const value = reply.find(field);
  if (value == nullptr) return std::nullopt;
  return stack::typed_text(*std::ranges::find(read.reply, field, &stack::Field::name), *value);
}

void DeviceValues::complete(const stack::Command& write, std::vector<stack::Setting>& settings) {
  const std::vector<stack::Setting> given = settings;
  const std::vector<const stack::Field*> fields = stack::fields_of(write, device_);
  for (const stack::Field* const field : fields) {
    const bool is_given = std::ranges::count(given, field->name, &stack::Setting::field) != 0;
    if (field->in_slot) break;
    if (is_given) continue;
    const std::optional<std::string> text = text_of(field->name, given);
    if (!text && field->optional && !field->default_text) {
      session_.callbacks().tell(field->name + " cannot be read, so the device chooses its value, which may change");
      break;
    }
    if (!text) continue;
    const auto unit = std::ranges::find(given, field->unit_from, &stack::Setting::field);
    const auto unit_field = std::ranges::find(fields, field->unit_from, &stack::Field::name);
    if (unit != given.end() && unit_field != fields.end() &&
        stack::usual_spelling(**unit_field, unit->text) != text_of(unit->field, given)) {
      throw std::invalid_argument{fmt::format("{} changes, so give {} too", unit->field, field->name)};
    }
    try {
      static_cast<void>(stack::encode(*field, *text));
    } catch (const std::invalid_argument& refusal) {
      throw std::invalid_argument{fmt::format(
          "give {} too, because the device's present value cannot be written back: {}", field->name, refusal.what())};
    }
    settings.push_back({field->name, *text});
  }
}

void check_address_is_free(MasterSession& session, const stack::Contact& device, std::uint8_t polling_address) {
  const stack::Search search = session.host().identify(link::Address::polling(polling_address));
  if (search.contact && search.contact->identity.device_type == stack::kBridgeDeviceType) return;
  if (is_io_system(search)) {
    return session.callbacks().tell(
        fmt::format("the I/O system does not show whether polling address {} is free", polling_address));
  }
  const bool is_free = search.contact ? search.contact->identity.address() == device.identity.address()
                                      : search.exchange.outcome.failure == link::Failure::kNoReply;
  if (!is_free) throw DeviceFailure(fmt::format("another device answers at polling address {}", polling_address));
}

}  // namespace hartwave
