#include "formats/encoding.hpp"

#include <rapidjson/encodedstream.h>

namespace hartwave {
namespace {

/// A block from the middle of a text, for RapidJSON. Past its end it gives zeros, and goes on counting.
struct TextBlock {
  using Ch = char;
  // NOLINTBEGIN(readability-identifier-naming)
  char Take() { return at++ < bytes.size() ? bytes[at - 1] : '\0'; }
  static const char* Peek4() { return nullptr; }  // So the encoding is not detected again.
  // NOLINTEND(readability-identifier-naming)

  std::string_view bytes;
  std::size_t at = 0;
};

/// RapidJSON's own buffer adds to a null pointer, which is undefined.
struct TextEnd {
  using Ch = char;
  void Put(char byte) const { text += byte; }  // NOLINT(readability-identifier-naming)

  std::string& text;
};

}  // namespace

Encoding encoding_of(std::string_view beginning) {
  rapidjson::MemoryStream bytes{beginning.data(), beginning.size()};
  return static_cast<Encoding>(rapidjson::AutoUTFInputStream<unsigned, rapidjson::MemoryStream>{bytes}.GetType());
}

std::size_t append_as_utf8(std::string& text, std::string_view bytes, Encoding encoding) {
  const auto type = static_cast<rapidjson::UTFType>(encoding);
  if (type == rapidjson::kUTF8) {
    text += bytes;
    return bytes.size();
  }
  TextBlock block{bytes};
  rapidjson::AutoUTFInputStream<unsigned, TextBlock> in{block, type};
  const std::size_t read_ahead = block.at;
  TextEnd out{text};
  for (std::size_t done = 0;; done = block.at - read_ahead) {
    unsigned character = 0;
    const bool is_valid = rapidjson::AutoUTF<unsigned>::Decode(in, &character);
    if (block.at - read_ahead > bytes.size()) return done;
    rapidjson::UTF8<>::Encode(out, is_valid ? character : U'\uFFFD');
  }
}

std::string normalise_text(std::string_view bytes) {
  std::string converted;
  append_as_utf8(converted, bytes, encoding_of(bytes));
  bytes = converted;
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    // Files that were joined have byte-order marks in the middle too.
    if (bytes.starts_with(kByteOrderMark)) {
      bytes.remove_prefix(kByteOrderMark.size());
      continue;
    }
    if (bytes.starts_with("\r\n")) bytes.remove_prefix(1);
    text += bytes.front() == '\r' ? '\n' : bytes.front();
    bytes.remove_prefix(1);
  }
  return text;
}

}  // namespace hartwave
