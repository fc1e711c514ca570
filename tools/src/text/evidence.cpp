#include "text/evidence.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace hartwave::tools {
namespace {

/// A valid frame says far more for a way of reading than one that only has the right length.
constexpr std::int64_t kValidWeight = 4;
/// Before its preambles, a burst may have a byte or two from the modem's start.
constexpr std::size_t kMostStrayBytes = 2;
constexpr std::uint8_t kExpansionBits = 0x60;

/// What a burst's own bytes say for it.
struct Signs {
  std::int64_t valid_bytes = 0;  ///< Each of these counts its frames' preambles too.
  std::int64_t whole_bytes = 0;  ///< In damaged frames that are as long as they say.
  std::int64_t stray_bytes = 0;
  bool has_frame = false;
  bool has_valid_start = false;  ///< A valid frame behind preambles.
  bool opens_with_preambles = false;
  bool has_usual_header = false;  ///< Its first frame has no expansion bytes, and as a reply room for its status.

  [[nodiscard]] bool is_exact() const { return has_usual_header && stray_bytes == 0; }
};

Signs signs_of(const Burst& burst) {
  Signs signs{.stray_bytes = std::ssize(burst.bytes)};
  if (!link::is_delimiter(burst.bytes.front()) && burst.bytes.front() != link::kPreamble &&
      !holds_frame_start(burst.bytes))
    return signs;
  for (const link::HeardFrame& heard : link::frames_in(burst.bytes)) {
    const std::int64_t size = heard.preambles + std::ssize(heard.bytes);
    const bool is_valid = heard.integrity == link::Integrity::kOk;
    if (is_valid || link::frame_size(heard.bytes) == heard.bytes.size()) {
      (is_valid ? signs.valid_bytes : signs.whole_bytes) += size;
      signs.stray_bytes -= size;
    }
    signs.has_valid_start |= is_valid && heard.preambles >= 2;
    if (std::exchange(signs.has_frame, true)) continue;
    const std::size_t start = heard.span.start.time_since_epoch() / kCharacterTime - heard.preambles;
    const auto header = link::parse_header(heard.bytes);
    const auto size_due = link::frame_size(heard.bytes);
    const bool lacks_status = header && header->kind != link::FrameKind::kRequest && size_due &&
                              *size_due < link::header_size(heard.bytes.front()) + 3;
    signs.has_usual_header = (heard.bytes.front() & kExpansionBits) == 0 && !lacks_status;
    signs.opens_with_preambles = heard.preambles >= 2 && start <= kMostStrayBytes;
  }
  return signs;
}

/// How many bursts there are with one label and separator, or in the whole text, and how many of them look like HART.
struct Share {
  std::size_t bursts = 0;
  std::size_t framed = 0;
  std::size_t valid = 0;
  std::size_t with_preambles = 0;

  void count(const Burst& burst, const Signs& signs) {
    ++bursts;
    valid += signs.valid_bytes > 0 ? 1 : 0;
    const bool has_preambles = signs.has_valid_start || signs.opens_with_preambles;
    with_preambles += has_preambles ? 1 : 0;
    framed += has_preambles || (signs.is_exact() && (signs.valid_bytes > 0 || burst.lines.size() == 1)) ||
                      (burst.is_plain && signs.has_frame)
                  ? 1
                  : 0;
  }
  [[nodiscard]] bool is_mostly_hart() const { return 2 * framed >= bursts; }
};

bool is_believed(const Burst& burst, const Signs& signs, const Share& alike, const Share& all, Reading reading) {
  if (!signs.has_frame || (!burst.slip.empty() && signs.valid_bytes == 0)) return false;
  if (reading == Reading::kTyped || burst.is_from_hart_ip || signs.has_valid_start) return true;
  if (signs.opens_with_preambles) return signs.has_usual_header || alike.is_mostly_hart();
  if (reading == Reading::kSmallNumbers && !burst.is_plain && std::ranges::max(burst.bytes) <= 0x7F) return false;
  // Without preambles, one line in some millions is a valid frame by chance. Over several lines it is far more.
  const bool is_one_line = burst.lines.size() == 1;
  if (signs.valid_bytes > 0)
    return alike.is_mostly_hart() || (is_one_line && signs.is_exact() && reading == Reading::kLiteral);

  // All that is left is damaged and has no preambles, so only the company that it keeps can speak for it.
  if (!is_one_line && alike.with_preambles > 0) return false;
  if (burst.is_plain) return alike.is_mostly_hart();
  if (burst.bytes.size() < kShortestFrameBytes || !signs.has_usual_header) return false;
  return (alike.is_mostly_hart() && alike.valid > 0) || (all.is_mostly_hart() && all.with_preambles == 0);
}

}  // namespace

std::int64_t weigh_evidence(std::vector<Burst>& bursts, Reading reading) {
  std::vector<Signs> signs;
  std::map<std::pair<std::size_t, std::size_t>, Share> shares;
  Share all;
  for (const Burst& burst : bursts) {
    signs.push_back(signs_of(burst));
    shares[{burst.label, burst.separator}].count(burst, signs.back());
    all.count(burst, signs.back());
  }
  const bool is_guess = reading != Reading::kTyped && reading != Reading::kLiteral;
  std::int64_t score = 0;
  std::int64_t stray_openings = 0;
  bool are_plain = true;
  std::set<std::string> openings;
  for (std::size_t index = 0; Burst & burst : bursts) {
    const Signs& own = signs[index++];
    burst.holds_frames = is_believed(burst, own, shares[{burst.label, burst.separator}], all, reading);
    // A guess that makes frames of some lines should make sense of their likes.
    const bool is_unexplained =
        own.valid_bytes == 0 && !own.opens_with_preambles && shares[{burst.label, burst.separator}].valid > 0;
    if (is_guess && is_unexplained) score -= std::ssize(burst.bytes);
    if (!burst.holds_frames) continue;
    score += kValidWeight * own.valid_bytes;
    if (own.opens_with_preambles || !is_guess) score += own.whole_bytes;
    if (own.opens_with_preambles && own.valid_bytes == 0) ++score;
    if (!own.has_valid_start || own.stray_bytes == 0 || burst.bytes.front() == link::kPreamble) continue;
    ++stray_openings;
    are_plain &= burst.is_plain;
    openings.emplace(burst.bytes.begin(), std::ranges::find(burst.bytes, link::kPreamble));
  }
  // In plain hex, the same byte before the preambles each time may be meant. Any other is likely a count or a time.
  return score - (are_plain && openings.size() == 1 ? 0 : stray_openings);
}

}  // namespace hartwave::tools
