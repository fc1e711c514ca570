#include "render/summary.hpp"

#include <algorithm>
#include <array>

#include "analysis/levels.hpp"
#include "analysis/words.hpp"
#include "stack/strings.hpp"

namespace hartwave {
namespace {

using TalkerRow = std::array<std::string, 8>;

std::string level_text(const Talker::Means& means) {
  if (!means.level_mvpp) return fmt::format("{:.1f} dBFS", means.level_dbfs);
  const double mvpp = std::round(*means.level_mvpp);
  const char* const remark = mvpp < kMinReceivedMvpp ? " (too weak)"
                             : mvpp < kMinSentMvpp   ? " (low)"
                             : mvpp > kMaxSentMvpp   ? " (high)"
                                                     : "";
  return fmt::format("{:.0f} mVpp{}", mvpp, remark);
}

std::string reply_text(const Talker::ReplyTimes& times) {
  const auto ms = [](Duration time) { return std::lround(in_ms(time)); };
  if (ms(times.least) == ms(times.most)) return fmt::format("{} ms", ms(times.mean));
  return fmt::format("{} ms ({}-{})", ms(times.mean), ms(times.least), ms(times.most));
}

TalkerRow row_of(const Talker& talker, bool with_channel) {
  const auto& means = talker.signal;
  return {fmt::format("  {}{}", with_channel ? fmt::format("ch{}  ", talker.channel) : "", printable(talker.name)),
          std::to_string(talker.frames),
          std::to_string(talker.errors),
          std::to_string(talker.retries),
          means ? level_text(*means) : "",
          means ? fmt::format("{:.0f}/{:.0f}", means->mark_hz, means->space_hz) : "",
          means ? fmt::format("{:.0f}", means->baud) : "",
          talker.reply_times ? reply_text(*talker.reply_times) : ""};
}

}  // namespace

std::string talker_table(const std::vector<Talker>& talkers, bool with_channels) {
  if (talkers.empty()) return "";
  std::vector<TalkerRow> rows{
      {"Talkers:", "frames", "errors", "retries", "level", "tones, Hz", "bit/s", "replies after"}};
  for (const Talker& talker : talkers) rows.push_back(row_of(talker, with_channels));

  std::array<std::size_t, std::tuple_size_v<TalkerRow>> widths{};
  for (const TalkerRow& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], count_characters(row[i]));
  }
  std::string text;
  for (const TalkerRow& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string blanks(widths[i] - count_characters(row[i]), ' ');
      const bool is_count = i >= 1 && i <= 3;
      text += (is_count ? blanks + row[i] : row[i] + blanks) + "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  if (std::ranges::any_of(talkers, [](const Talker& each) { return each.signal && each.signal->level_mvpp; })) {
    text +=
        fmt::format("  HART needs {:.0f} mVpp. A master sends {:.0f}-{:.0f} mVpp, and so does a device into 500 Ω.\n",
                    kMinReceivedMvpp, kMinSentMvpp, kMaxSentMvpp);
  }
  return text;
}

}  // namespace hartwave
