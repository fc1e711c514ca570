#include "toml_tree.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "text.hpp"

namespace hartwave::stack {
namespace {

constexpr std::size_t kMaxBytes = std::size_t{1} << 20U;
// The TOML library recurses once for each part of a dotted key, and only the line's length limits their number.
constexpr std::size_t kMaxBytesInLine = 4096;
constexpr int kMaxNesting = 16;

/// The TOML library refuses a code page too, but names the wrong line.
bool has_utf8_form(std::string_view line) {
  int bytes_to_come = 0;
  for (const unsigned char byte : line) {
    const int leading_ones = std::countl_one(byte);
    if ((leading_ones == 1) != (bytes_to_come > 0)) return false;
    bytes_to_come = leading_ones == 1 ? bytes_to_come - 1 : std::max(leading_ones - 1, 0);
  }
  return bytes_to_come == 0;
}

void check_form(std::string_view toml) {
  if (toml.size() > kMaxBytes) throw Mistake{1, "the file is larger than 1 MiB"};
  if (toml.starts_with("\xFF\xFE") || toml.starts_with("\xFE\xFF")) {
    throw Mistake{1, "the file is UTF-16: save it as UTF-8"};
  }
  for (std::size_t line = 1; !toml.empty(); ++line) {
    const std::size_t length = std::min(toml.find('\n'), toml.size() - 1) + 1;
    if (length > kMaxBytesInLine) throw Mistake{line, "the line is longer than 4096 bytes"};
    if (!has_utf8_form(toml.substr(0, length))) throw Mistake{line, "the line is not UTF-8: save the file as UTF-8"};
    toml.remove_prefix(length);
  }
}

}  // namespace

struct NodeBuilder {
  static Node build(const toml::node& source, std::string_view key, int depth) {
    Node node;
    node.key_ = key;
    node.line_ = std::max<std::size_t>(source.source().begin.line, 1);
    if (depth > kMaxNesting) node.fail("tables and lists are nested more than 16 deep");

    if (const auto* table = source.as_table()) {
      node.kind_ = Node::Kind::kTable;
      node.children_.reserve(table->size());
      for (const auto& [name, child] : *table) node.children_.push_back(build(child, name.str(), depth + 1));
    } else if (const auto* list = source.as_array()) {
      node.kind_ = Node::Kind::kList;
      node.children_.reserve(list->size());
      for (const auto& child : *list) node.children_.push_back(build(child, key, depth + 1));
    } else if (const auto* text = source.as_string()) {
      node.kind_ = Node::Kind::kText;
      node.text_ = text->get();
    } else if (const auto* integer = source.as_integer()) {
      node.kind_ = Node::Kind::kInteger;
      node.number_ = static_cast<double>(integer->get());
    } else if (const auto* real = source.as_floating_point()) {
      node.kind_ = Node::Kind::kReal;
      node.number_ = real->get();
    } else if (const auto* boolean = source.as_boolean()) {
      node.kind_ = Node::Kind::kBoolean;
      node.number_ = boolean->get() ? 1 : 0;
    }
    return node;
  }
};

Node Node::parse(std::string_view toml) {
  check_form(toml);
  try {
    return NodeBuilder::build(toml::parse(toml), "", 0);
  } catch (const toml::parse_error& error) {
    throw Mistake{std::max<std::size_t>(error.source().begin.line, 1), printable(error.description())};
  }
}

void Node::fail(const std::string& cause) const { throw Mistake{line_, cause}; }

void Node::expect(bool holds, std::string_view what) const {
  if (!holds) fail(in_quotes(key_) + " takes " + std::string{what});
}

const std::string& Node::text() const {
  expect(kind_ == Kind::kText, "text in quotes");
  // Names and remarks go to terminals and pages as they are.
  for (std::string_view rest = text_; !rest.empty();) {
    const char32_t character = take_character(rest);
    // Text that is written from right to left needs the controls beyond Latin-1.
    expect(character > 0xFF || !is_control(character), "text on one line, without control characters");
  }
  return text_;
}

std::int64_t Node::integer(std::int64_t least, std::int64_t most) const {
  if (kind_ != Kind::kInteger || number_ < static_cast<double>(least) || number_ > static_cast<double>(most)) {
    expect(false, "a whole number from " + std::to_string(least) + " to " + std::to_string(most));
  }
  return static_cast<std::int64_t>(number_);
}

double Node::number() const {
  expect((kind_ == Kind::kInteger || kind_ == Kind::kReal) && std::isfinite(number_), "a number");
  return number_;
}

bool Node::boolean() const {
  expect(kind_ == Kind::kBoolean, "true or false");
  return number_ != 0;
}

std::string Node::as_typed() const {
  return kind_ == Kind::kInteger || kind_ == Kind::kReal ? number_text(number_) : text();
}

const std::vector<Node>& Node::list() const {
  expect(kind_ == Kind::kList, "a list, in [ ]");
  return children_;
}

const std::vector<Node>& Node::table() const {
  expect(kind_ == Kind::kTable, "a table, in { }");
  return children_;
}

const Node* Node::find(std::string_view key) const {
  const auto found = std::ranges::find(table(), key, &Node::key);
  return found == children_.end() ? nullptr : &*found;
}

const Node& Node::at(std::string_view key) const {
  const Node* child = find(key);
  if (child == nullptr) fail("the key " + in_quotes(key) + " is missing");
  return *child;
}

void Node::allow_only(std::initializer_list<std::string_view> keys) const {
  for (const Node& child : table()) {
    if (std::ranges::find(keys, child.key()) != keys.end()) continue;
    child.fail("unknown key " + in_quotes(child.key()) + "; the keys here are " +
               joined(std::vector<std::string>(keys.begin(), keys.end()), " and "));
  }
}

void check_version(const Node& root, const std::string& kind, int newest) {
  const Node* version = root.find("version");
  if (version == nullptr) root.fail("a " + kind + " begins with \"version = 1\"");
  if (version->integer(1, 0xFFFF) > newest) {
    version->fail("this " + kind + " has version " + version->as_typed() + ", and hartwave reads " +
                  (newest == 1 ? "" : "up to ") + "version " + std::to_string(newest));
  }
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char character : text) {
    if (character == '"' || character == '\\') quoted += '\\';
    quoted += character;
  }
  return quoted + '"';
}

}  // namespace hartwave::stack
