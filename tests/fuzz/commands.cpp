// A conversation with one simulated device, as the interpreter reads it and the renderers write it.
// The input chooses the device, and then for each frame: a byte of the options below, a command, and counted data.
#include <array>
#include <nlohmann/json.hpp>

#include "formats/renderer.hpp"
#include "fuzz.hpp"
#include "hartwave/stack/interpreter.hpp"
#include "hartwave/stack/simulated_device.hpp"

namespace hartwave::fuzz {
namespace {

constexpr std::array kDeviceNames{"observer-i", "sd-1", "sec-5000", "transmitter"};
constexpr unsigned kShortAddress = 0x01;
constexpr unsigned kSecondaryMaster = 0x02;
constexpr unsigned kMadeUpReply = 0x04;  ///< The data is a reply's, and the device is not asked.
constexpr unsigned kMadeUpBurst = 0x08;
constexpr unsigned kPauseShift = 4;  ///< The top bits are the seconds that pass first.

/// Whether a spreadsheet would run a cell of this row. Some split at semicolons too.
bool has_formula(std::string_view row) {
  bool is_quoted = false;
  bool is_cell_start = true;
  for (const char letter : row) {
    if (is_cell_start && (letter == '=' || letter == '@' || letter == '+')) return true;
    if (letter == '"') is_quoted = !is_quoted;
    const bool is_blank = letter == ' ' || letter == '"';
    is_cell_start = (!is_quoted && (letter == ',' || letter == ';')) || (is_cell_start && is_blank);
  }
  return false;
}

void check_renderings(const FrameEvent& event) {
  std::string text;
  std::string json;
  std::string csv;
  make_text_renderer({.detail = event.heard.bytes.back() % 2 == 0})->frame(event, text);
  make_json_renderer()->frame(event, json);
  make_csv_renderer()->frame(event, csv);
  REQUIRE(is_plain_text(text) && is_plain_text(json) && is_plain_text(csv));
  REQUIRE(std::ranges::count(json, '\n') == 1 && nlohmann::json::accept(json));
  REQUIRE(std::ranges::count(csv, '\n') == 1 && !has_formula(csv));
}

void check_reading(stack::Interpreter& interpreter, const link::Frame& frame, Time time) {
  const link::HeardFrame heard{.span = {time, time}, .integrity = link::Integrity::kOk, .bytes = to_bytes(frame)};
  const stack::Message message = interpreter.interpret(heard);
  REQUIRE(message.frame == frame);
  for (const auto* values : {&message.fields, &message.supporting}) {
    for (const stack::Value& value : *values) {
      REQUIRE(value.offset + value.size < heard.bytes.size() && value.unit_offset < heard.bytes.size());
    }
  }
  check_renderings({.heard = heard, .message = message});
}

void check_every_byte_is_shown(const stack::Layout& layout, ByteView data, std::optional<int> revision) {
  const stack::Decoded decoded = stack::decode(layout, data, revision);
  std::vector<bool> is_shown(data.size());
  for (const auto* values : {&decoded.fields, &decoded.supporting}) {
    for (const stack::Value& value : *values) {
      REQUIRE(value.offset + value.size <= data.size());
      std::fill_n(is_shown.begin() + value.offset, value.size, true);
    }
  }
  REQUIRE(std::count(is_shown.begin(), is_shown.end(), false) == 0);
}

void check_reply(const stack::SimulatedDevice& device, const link::Frame& request, const link::Frame& reply) {
  REQUIRE(reply.kind == link::FrameKind::kReply && reply.master == request.master);
  REQUIRE(reply.address == request.address && reply.command == request.command);
  const stack::Payload payload = stack::payload_of(reply);
  REQUIRE(payload.status && !payload.status->is_communication_error());
  const stack::Command* const command = stack::find_command(&device.profile(), payload.command);
  if (command == nullptr || payload.status->response_code != 0) return;
  REQUIRE(!stack::decode(command->reply, payload.data, device.identity().revision).is_short);
}

void check_conversation(ByteView input) {
  Choices choices{input};
  const stack::Profile& profile = *stack::built_in_profile(kDeviceNames.at(choices.byte() % kDeviceNames.size()));
  stack::SimulatedDevice device{profile};
  stack::Interpreter interpreter;
  Time now;
  while (!choices.is_used_up()) {
    const unsigned options = choices.byte();
    now += std::chrono::seconds{options >> kPauseShift};
    link::Frame frame{.master = (options & kSecondaryMaster) != 0 ? link::Master::kSecondary : link::Master::kPrimary,
                      .address = (options & kShortAddress) != 0 ? link::Address::polling(device.polling_address())
                                                                : device.identity().address(),
                      .command = choices.byte()};
    std::ranges::copy(choices.counted(), std::back_inserter(frame.data));
    if ((options & kMadeUpReply) != 0) frame.kind = link::FrameKind::kReply;
    if ((options & kMadeUpBurst) != 0) frame.kind = link::FrameKind::kBurst;
    check_reading(interpreter, frame, now);
    if (const stack::Command* const command = stack::find_command(&profile, frame.command)) {
      check_every_byte_is_shown(command->request, frame.data, profile.revision);
      check_every_byte_is_shown(command->reply, frame.data, {});
    }
    if (frame.kind != link::FrameKind::kRequest) continue;
    if (const auto answer = device.answer(frame, now)) {
      check_reply(device, frame, answer->reply);
      check_reading(interpreter, answer->reply, now + answer->delay);
    }
    if (const auto burst = device.burst(now, frame.master)) check_reading(interpreter, *burst, now);
  }

  // Whatever was written to it, the device reads its own state again.
  if (!device.has_unsaved_changes()) return;
  stack::SimulatedDevice restarted{profile};
  restarted.restore(device.save(), "state");
  REQUIRE(restarted.polling_address() == device.polling_address());
}

/// Each command that a device has, after the request for its identity.
std::vector<Bytes> conversation_seeds() {
  std::vector<Bytes> seeds;
  for (std::size_t index = 0; index < kDeviceNames.size(); ++index) {
    for (unsigned number = 0; number < 256; ++number) {
      const stack::Command* const command =
          stack::find_command(stack::built_in_profile(kDeviceNames.at(index)), number);
      if (command == nullptr) continue;
      std::size_t size = 0;
      for (const stack::Field& field : command->request) size += field.overlaps ? 0 : field.size;
      seeds.push_back(
          joined({{static_cast<std::uint8_t>(index), kShortAddress, 0, 0, 0, static_cast<std::uint8_t>(number)},
                  counted(Bytes(size, 1))}));
    }
  }
  return seeds;
}

const Target commands{check_conversation, conversation_seeds};

}  // namespace
}  // namespace hartwave::fuzz
