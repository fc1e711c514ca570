#include "commands/command.hpp"
#include "console/console.hpp"
#include "formats/hex.hpp"
#include "hartwave/stack/codec.hpp"

namespace hartwave {
namespace {

using stack::FieldType;

constexpr std::size_t kFloatBytes = 4;
/// Packed ASCII has four characters in three bytes.
constexpr std::size_t kGroupBytes = 3;
constexpr std::size_t kGroupCharacters = 4;

struct TranslateOptions {
  struct Item {
    FieldType type;
    bool is_to_bytes;
    std::string text;
  };

  std::vector<Item> items;
  std::optional<int> size;
  bool is_decimal = false;
};

void declare_translate(Flags& flags, TranslateOptions& options) {
  const auto add = [&](const char* name, const char* value_name, const char* help, FieldType type, bool is_to_bytes) {
    flags.repeated(name, value_name, help, [&options, type, is_to_bytes](const std::string& value) {
      options.items.push_back({type, is_to_bytes, value});
    });
  };
  add("--to-packed", "TEXT", "Give the bytes of this text in packed ASCII", FieldType::kPacked, true);
  add("--from-packed", "BYTES", "Give the text in these bytes", FieldType::kPacked, false);
  add("--to-float", "NUMBER", "Give the four bytes of this number in IEEE 754", FieldType::kFloat, true);
  add("--from-float", "BYTES", "Give the number in these four bytes", FieldType::kFloat, false);
  flags.number<int>("--size", "N", "Pad packed text to this many bytes, such as a tag's 6", options.size, 3, 255);
  flags.toggle("--decimal", options.is_decimal,
               "Bytes are in decimal, as the HART-710's utility shows them, and not in hex");
}

std::string bytes_text(const TranslateOptions::Item& item, const TranslateOptions& options) {
  const bool is_float = item.type == FieldType::kFloat;
  const std::size_t groups = std::max<std::size_t>((item.text.size() + kGroupCharacters - 1) / kGroupCharacters, 1);
  const std::size_t size = is_float ? kFloatBytes : options.size.value_or(groups * kGroupBytes);
  if (!is_float && size % kGroupBytes != 0) throw Failure("--size: packed ASCII fills a multiple of 3 bytes");
  const Bytes bytes =
      stack::encode({.name = is_float ? "--to-float" : "--to-packed", .type = item.type, .size = size}, item.text);
  if (!options.is_decimal) return to_hex(bytes, " ");
  std::vector<std::string> numbers;
  for (const unsigned byte : bytes) numbers.push_back(std::to_string(byte));
  return join(numbers, " ");
}

Bytes parse_decimal_bytes(const std::string& text) {
  Bytes bytes;
  for (const std::string_view word : split(text, " ,")) {
    if (!word.empty()) bytes.push_back(static_cast<std::uint8_t>(Flags::parse_as(std::string{word}, 0, 255)));
  }
  return bytes;
}

std::string value_text(const TranslateOptions::Item& item, const TranslateOptions& options) {
  const Bytes bytes = options.is_decimal ? parse_decimal_bytes(item.text) : parse_hex(item.text);
  if (item.type == FieldType::kFloat && bytes.size() != kFloatBytes)
    throw Failure(fmt::format("a float has 4 bytes, not {}", bytes.size()));
  if (item.type == FieldType::kPacked && (bytes.empty() || bytes.size() % kGroupBytes != 0))
    throw Failure(fmt::format("packed ASCII fills a multiple of 3 bytes, not {}", bytes.size()));
  return stack::to_text(
      stack::decode({{.name = "value", .type = item.type, .size = bytes.size()}}, bytes).fields.at(0));
}

void run_translate(const TranslateOptions& options) {
  if (options.items.empty()) throw Failure("give --to-packed, --from-packed, --to-float or --from-float");
  for (const TranslateOptions::Item& item : options.items) {
    write_results((item.is_to_bytes ? bytes_text(item, options) : value_text(item, options)) + '\n');
  }
}

}  // namespace

Command translate_command() {
  return Command::make("translate", "Turn text or a number into HART's bytes, or back",
                       {"hartwave translate --to-packed GD-204 --size 6", "hartwave translate --from-float 40B00000"},
                       declare_translate, run_translate);
}

}  // namespace hartwave
