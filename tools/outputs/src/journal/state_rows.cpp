// The devices' states, to rows and back.

#include "analysis/words.hpp"
#include "journal/format.hpp"

namespace hartwave::journal {
namespace {

DeviceState::Code code_named(std::string_view name) {
  using Code = DeviceState::Code;
  for (int number = 0; number <= static_cast<int>(Code::kMoreStatus); ++number) {
    if (name_of(static_cast<Code>(number)) == name) return static_cast<Code>(number);
  }
  return Code::kUnknown;
}

}  // namespace

void insert(Database& database, const Placement& placement, const DeviceState& state, bool is_last) {
  const Subject& device = state.device;
  database.change("INSERT INTO state VALUES(NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                  state.origin.time + placement.offset, state.origin.utc, state.origin.channel, device.address,
                  device.polling_address, device.profile, device.tag, device.label, name_of(state.code), state.text,
                  state.is_in_alarm, state.is_passing, state.ends_first_moments, state.same_as,
                  is_last || state.same_as.has_value());
}

std::vector<DeviceState> states_in(Database& database, TimeSpan span) {
  std::vector<DeviceState> states;
  for (Database::Rows row =
           database.query("SELECT * FROM state WHERE time_ns BETWEEN ?1 AND ?2 OR NOT is_last AND id IN "
                          "(SELECT max(id) FROM state WHERE time_ns < ?1 GROUP BY channel, address) ORDER BY id",
                          span.start, span.end);
       row.next();) {
    DeviceState& state = states.emplace_back();
    Subject& device = state.device;
    std::int64_t id = 0;
    std::string code;
    row.read(id, state.origin.time, state.origin.utc, state.origin.channel, device.address, device.polling_address,
             device.profile, device.tag, device.label, code, state.text, state.is_in_alarm, state.is_passing,
             state.ends_first_moments, state.same_as);
    state.code = code_named(code);
  }
  return states;
}

}  // namespace hartwave::journal
