#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

#include "support/saved_conversation.hpp"
#include "table/table_reader.hpp"

namespace hartwave::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

/// 500 mV from peak to peak, on 24 V.
struct Row {
  std::size_t index = 0;
  double time_s = 0;
  double volts = 0;
};
using Spell = std::function<std::string(const Row&)>;

std::string plain(const Row& row) { return fmt::format("{:.9f},{:.4f}", row.time_s, row.volts); }
const std::string kHeadings = "Time (s),CH1 (V)\n";

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char character : text) result += character == from ? to : std::string(1, character);
  return result;
}

class TableForms : public SavedConversation {
 protected:
  static constexpr int kFineRateHz = 768000;

  [[nodiscard]] std::string rows_at(const std::function<double()>& next_step_s, const Spell& spell) const {
    std::string text;
    Row row;
    for (double place = 0; place + 1 < fine_.size(); ++row.index) {
      const auto before = static_cast<std::size_t>(place);
      row.volts = 24 + std::lerp(fine_[before], fine_[before + 1], place - before) / 2;
      text += spell(row) + '\n';
      row.time_s += next_step_s();
      place = row.time_s * kFineRateHz;
    }
    return text;
  }

  [[nodiscard]] std::string rows(double rate_hz, const Spell& spell = plain) const {
    return rows_at([&] { return 1 / rate_hz; }, spell);
  }

  Outcome expect_frames(const std::string& table, const std::string& flags = "") {
    SCOPED_TRACE(table.substr(0, 120));
    shell.write("table", table);
    return expect_same_frames("table", flags);
  }

  void expect_millivolts(const std::string& table, const std::string& flags = "") {
    SCOPED_TRACE(table.substr(0, 120));
    const Outcome outcome = expect_frames(table, flags);
    EXPECT_EQ(outcome.err, "");
    EXPECT_NEAR(first_number(outcome.out, "/signal/level_mvpp"), 500, 15);
  }

  std::string refusal_of(const std::string& table, const std::string& flags = "") {
    shell.write("table", table);
    return refused("table " + flags);
  }

 private:
  std::vector<float> fine_ = samples_at(kFineRateHz);
};

TEST_F(TableForms, SettingsAboveTheRows) {
  expect_millivolts(
      "Model,X1\n\nHorizontal Units,us,\nSample Interval,2e-05,\nProbe,10,10\nVertical Units,V,V\n,,\n"
      "TIME,CH1,CH2\n" +
      rows(50000, [](Row row) { return fmt::format("{:.5e},0,{:.5g}", row.time_s - 0.25, row.volts); }));
  expect_millivolts("#Sample rate: 1e+08Hz\n#Channel 1: Range: 500 mV/div\n\n" + kHeadings + rows(20000));
  expect_millivolts("x-axis,1\nsecond,Volt\n" +
                    rows(50000, [](Row row) { return fmt::format("{:+.5E},{:+.8E}", row.time_s, row.volts); }));
}

TEST_F(TableForms, SettingsBesideTheRows) {
  const Strings settings{"Record Length,2.5e+03", "Sample Interval,2e-05", ",", "Source,CH1", "Vertical Units,V"};
  expect_millivolts(rows(50000, [&](Row row) {
    const std::string setting = row.index < settings.size() ? settings[row.index] : ",";
    return fmt::format("{0},,  {1:.12f},  {2:.5f},,{0},,{1:.12f},0.0,", setting, row.time_s, row.volts);
  }));
}

TEST_F(TableForms, AnIndexOrNoTimesAtAll) {
  const std::string indexed = rows(50000, [](Row row) { return fmt::format("{},{:.4e},", row.index, row.volts); });
  expect_millivolts("X,CH1,Start,Increment,\nSequence,Volt,-3.0e-01,2.000000e-05\n" + indexed);
  EXPECT_THAT(refusal_of(indexed), AllOf(HasSubstr("rate is missing"), HasSubstr("--rate")));
  expect_millivolts(indexed, "--rate 50000 --value-unit V");
  expect_millivolts(",t,U (V)\n" + rows(50000, [](Row row) { return fmt::format("{},{}", row.index, plain(row)); }));

  const std::string bare = rows(50000, [](Row row) { return fmt::format("{:.4f}", row.volts - 11.15); });
  EXPECT_THAT(refusal_of(bare), HasSubstr("rate is missing"));
  expect_millivolts("CH1V,t0 = -6e-3s, tInc = 20 us\n" + bare, "--value-unit V");
  expect_millivolts("# sample_rate: 50 kS/s\nVolts\n" + bare);
  expect_millivolts(replaced(bare, '.', ","), "--rate 50000 --value-unit V");
}

TEST_F(TableForms, UnitsInHeadingsOrInCells) {
  const auto scaled = [&](double per_s, double per_v) {
    return rows(20000, [&](Row row) { return fmt::format("{:.6f},{:.4f}", row.time_s * per_s, row.volts * per_v); });
  };
  expect_millivolts("Time,Channel A\n(ms),(mV)\n\n" + scaled(1e3, 1e3));
  for (const std::string headings :
       {"t [µs],U [V]\n", "t/\xB5s,U in Volt\n", "time_us,loop_V\n", "Время (мкс),Канал (В)\n"}) {
    expect_millivolts(headings + scaled(1e6, 1));
  }
  expect_millivolts(
      rows(20000, [](Row row) { return fmt::format("{:.0f} µs,{:.0f} mV", row.time_s * 1e6, row.volts * 1e3); }));
  expect_millivolts("Time,U (V)\n" + rows(20000, [](Row row) {
                      return fmt::format("2024-01-02T12:00:{:09.6f}+00:00,{:.3f}", row.time_s + 9.8, row.volts);
                    }));
  expect_millivolts("U (V),time\n" +
                    rows(20000, [](Row row) { return fmt::format("{:.3f},{:.6f}", row.volts, row.time_s); }));
}

TEST_F(TableForms, AUnitThatIsNotNamedIsAskedFor) {
  const std::string table =
      rows(20000, [](Row row) { return fmt::format("{:.3f},{:.0f}", row.time_s * 1e3, row.volts * 1e3); });
  EXPECT_THAT(refusal_of(table), AllOf(HasSubstr("they give a sample rate of 20 Hz"), HasSubstr("--time-unit")));
  EXPECT_THAT(expect_frames(table, "--time-unit ms").out, Not(HasSubstr("level_mvpp")));
  expect_millivolts(table, "--time-unit ms --value-unit mV");

  shell.write("table", rows(20000, [](Row row) { return fmt::format("{:.6f},0", row.time_s); }));
  EXPECT_THAT(shell.run("hartwave decode table").err, HasSubstr("were read as seconds"));
}

TEST_F(TableForms, AsPeopleSaveThemAgain) {
  const std::string table = kHeadings + rows(20000);
  const std::string german = replaced(replaced("Zeit (s),Kanal Ä (V)\n" + rows(20000), ',', ";"), '.', ",");
  for (const std::string& saved :
       {german, replaced(german, ';', "\t"), replaced(german, ';', "   "), replaced(table, '\n', "\r\n\r\n"),
        replaced(table, '\n', "\r"), replaced(table, '\n', ",,\n,,,\n"), "\xEF\xBB\xBF" + table,
        '"' + replaced(replaced(german, ';', "\",\""), '\n', "\"\n\""), table + "0.9,2"}) {
    expect_millivolts(saved);
  }
  shell.write("german", german);
  for (const std::string encoding : {"UTF-16", "UTF-16BE", "UTF-32", "CP1252"}) {
    expect_millivolts(shell.output_of("iconv -f UTF-8 -t " + encoding + " german"));
  }
  expect_millivolts("t (ms)\tmV\n" + rows(20000, [](Row row) {
                      const long millivolts = std::lround(row.volts * 1000);
                      return fmt::format("{:.2f}\t{},{:03}.0", row.time_s * 1e3, millivolts / 1000, millivolts % 1000);
                    }));
  EXPECT_THAT(refusal_of(replaced(table, '.', ",")),
              HasSubstr("commas both as column separators and as decimal marks"));
}

TEST_F(TableForms, AllCellsTogetherShowTheDecimalMark) {
  const auto grouped = [](double value) {
    const long whole = std::lround(value);
    return whole < 1000 ? fmt::format("{}", whole) : fmt::format("{},{:03}", whole / 1000, whole % 1000);
  };
  const auto in_german = [](const std::string& text) {
    return replaced(replaced(replaced(text, ',', "_"), '.', ","), '_', ".");
  };
  const auto table = [&](const std::string& headings, const Spell& before, const std::string& after) {
    return headings + rows(20000, [&](Row row) { return before(row) + grouped(row.volts * 1e3) + after; });
  };
  const Spell seconds = [](Row row) { return fmt::format("{:.6f};", row.time_s); };
  const Spell microseconds = [&](Row row) { return grouped(row.time_s * 1e6) + ';'; };
  const Spell nothing = [](Row /*row*/) { return ""; };
  for (const std::string& english :
       {table("t (s);U (mV)\n", seconds, ""), table("t (us);U (mV)\n", microseconds, ""),
        table("t (us);U (mV)\n", microseconds, ".0"),
        "Rate;20,000 Hz\nU (V)\n" + rows(20000, [](Row row) { return fmt::format("{:.3f}", row.volts); })}) {
    expect_millivolts(english);
    expect_millivolts(in_german(english));
  }
  const std::string unclear = table("Rate;20000\nU (mV)\n", nothing, "");
  EXPECT_THAT(expect_frames(unclear).err, AllOf(HasSubstr("thousands separator"), HasSubstr("--value-unit V")));
  expect_millivolts(unclear, "--value-unit V");
}

TEST_F(TableForms, TimesWinOverSettingsUnlessTheirStepWasRounded) {
  for (const int step_us : {20, 21}) {
    const Spell spell = [&](Row row) { return fmt::format("{},{:.4f}", row.index * step_us, row.volts); };
    EXPECT_THAT(expect_frames("; Samplerate: 48 kHz\nmicroseconds,V DC\n" + rows(48000, spell)).err,
                AllOf(HasSubstr("the settings were used"), Not(HasSubstr("jumps"))));
  }
  for (const std::string setting : {"Sample Interval,2.5e-5\n", "Sample rate: 21 kHz\n"}) {
    EXPECT_THAT(expect_frames(setting + kHeadings + rows(20000)).err, HasSubstr("disagree: the timestamps were used"));
  }
}

TEST_F(TableForms, MillivoltsAreGivenOnlyForVolts) {
  for (const std::string heading : {"V DC", "Voltage", "U（V）CH1", "【Ｖ】CH1"}) {
    expect_millivolts("Time," + heading + '\n' + rows(20000));
  }
  const std::string counts =
      rows(20000, [](Row row) { return fmt::format("{:.6f},{:.0f}", row.time_s, row.volts * 99); });
  EXPECT_THAT(expect_frames("Time,Voltage\n" + counts).out, Not(HasSubstr("level_mvpp")));

  const std::string two = rows(20000, [](Row row) { return plain(row) + (row.index < 5000 ? ",0" : ",1"); });
  expect_millivolts("Time (s),U (V),D0\n" + two);
  expect_millivolts("Time (s),U (V),I (mA)\n" + two, "--channel 1");
  const Outcome mixed = expect_frames("Time (s),U (V),I (mA)\n" + two, "--value-unit V");
  EXPECT_THAT(mixed.out, Not(HasSubstr("level_mvpp")));
  EXPECT_THAT(mixed.err, AllOf(HasSubstr("channel 2 is not in volts"), HasSubstr("--channel 1")));
}

TEST_F(TableForms, NamesBeforeTheNumbersOfEachRow) {
  expect_millivolts("Sample rate: 20000\n" + rows(20000, [](Row row) { return fmt::format("A0:{:.4f}", row.volts); }),
                    "--value-unit V");
  expect_millivolts(
      rows(20000, [](Row row) { return fmt::format("t = {:.6f}, my loop = {:.4f}", row.time_s, row.volts); }),
      "--value-unit V");
}

TEST_F(TableForms, TimesOfDayGoOnPastMidnight) {
  expect_millivolts(kHeadings + rows(20000, [](Row row) {
                      const bool is_next_day = row.index >= 2000;
                      return fmt::format("2024-03-{}:{:09.6f}Z,{:.4f}", is_next_day ? "06T00:00" : "05T23:59",
                                         std::abs(row.time_s + (is_next_day ? -0.1 : 59.9)), row.volts);
                    }));
}

TEST_F(TableForms, UnevenTimesThatAreTooCoarseAreTold) {
  std::mt19937 random{1};
  shell.write("table",
              kHeadings + rows_at([&] { return 4e-5 * (random() / 0x1p32); },
                                  [](Row row) { return fmt::format("{:.2E},{:.4f}", row.time_s, row.volts); }));
  EXPECT_THAT(shell.run("hartwave decode table").err, HasSubstr("uneven and too coarse"));
}

TEST_F(TableForms, TimesThatAreRounded) {
  using Stamp = std::function<std::string(double)>;
  for (const Stamp& stamp : std::vector<Stamp>{
           [](double time_s) { return fmt::format("{:.3f}", time_s - 0.2); },
           [](double time_s) { return fmt::format("{:.5f}", time_s); },
           [](double time_s) { return fmt::format("{:.3f}", std::floor(time_s * 1000) / 1000); },
           [](double time_s) { return fmt::format("{:.2E}", time_s - 0.3); },
           [](double time_s) { return fmt::format("{:g}", time_s + 99.8); },
           [](double time_s) { return fmt::format("{:.11f}", static_cast<float>(time_s + 500)); },
           [](double time_s) { return fmt::format("{}", time_s + 1.7e9); },
       }) {
    expect_millivolts(kHeadings +
                      rows(44100, [&](Row row) { return fmt::format("{},{:.4f}", stamp(row.time_s), row.volts); }));
  }
  const std::string tenths = rows(44100, [](Row row) { return fmt::format("{:.1f},{:.4f}", row.time_s, row.volts); });
  EXPECT_THAT(refusal_of(kHeadings + tenths), HasSubstr("too coarse"));
  expect_millivolts(kHeadings + tenths, "--rate 44100");
}

TEST_F(TableForms, UnevenSteps) {
  std::mt19937 random{1};
  const auto step_s = [&] { return 1e-8 * std::pow(5000, random() / 0x1p32); };
  expect_millivolts("time\tV(n001)\n" +
                    rows_at(step_s, [](Row row) { return fmt::format("{:.15e}\t{:.6e}", row.time_s, row.volts); }));
}

TEST_F(TableForms, AnyRateFromTheLowestUp) {
  expect_millivolts(kHeadings + rows(8000));
  expect_millivolts(kHeadings + rows(1 / 112e-6));
  // Without a filter, this interference would fold right into the band.
  expect_millivolts(kHeadings + rows(1e6, [](Row row) {
                      row.volts += std::sin(2 * std::numbers::pi * 49700 * row.time_s) / 4;
                      return plain(row);
                    }));
  EXPECT_THAT(refusal_of(kHeadings + rows(7000)), HasSubstr("sampled at 7000 Hz, which is too slow"));
  EXPECT_THAT(refusal_of(kHeadings + "0,1\n4e-10,2\n8e-10,1\n"),
              HasSubstr("at 2.5 GHz, which is too short to hold a frame"));
  EXPECT_THAT(refusal_of(kHeadings + "0,1\n1e-15,2\n2e-15,1\n"), HasSubstr("too fast"));
}

TEST_F(TableForms, TheSteadyVoltageCostsNoFrameThatBeginsAtOnce) {
  // It begins in the second of five preambles, and the signal is 2 mV.
  const std::string table = rows(50000, [](Row row) {
    return row.time_s < 0.05 ? "" : fmt::format("{:.6f},{:.7f}", row.time_s, 24 + (row.volts - 24) / 250);
  });
  shell.write("table", kHeadings + table.substr(table.find('0')));
  EXPECT_EQ(ok_frames(shell.output_of("hartwave decode --format json table")).size(), 3U);
}

TEST_F(TableForms, MissingValuesAreToldAndBridged) {
  for (const std::string mark : {"", "∞", "-Infinity", "NaN", "9.9E+37", "#N/A"}) {
    const std::string table = rows(
        50000, [&](Row row) { return row.volts > 24.24 ? fmt::format("{:.6f},{}", row.time_s, mark) : plain(row); });
    EXPECT_THAT(expect_frames(kHeadings + table).err, HasSubstr("a value is missing or out of range"));
  }
}

TEST_F(TableForms, TimeThatJumpsIsTold) {
  const std::string lossy =
      rows(50000, [](Row row) { return row.index % 1000 == 7 || row.index / 500 == 1 ? "" : plain(row); });
  EXPECT_THAT(expect_frames(kHeadings + lossy).err, AllOf(HasSubstr("time jumps ahead"), HasSubstr("on line 10")));

  for (const auto& [jump_s, remark] : {std::pair{0.0, "time jumps back"}, {1e7, "time jumps far ahead"}}) {
    const double start_s = jump_s;
    const std::string later =
        rows(20000, [&](Row row) { return plain({.time_s = row.time_s + start_s, .volts = row.volts}); });
    shell.write("table", fmt::format("{0}{1}{0}{2}", kHeadings, rows(20000), later));
    const Outcome outcome = shell.run("hartwave decode --format json table");
    EXPECT_EQ(ok_frames(outcome.out).size(), 6U);
    EXPECT_THAT(outcome.err, HasSubstr(remark));
  }
  const std::string falling = rows(20000, [](Row row) { return plain({.time_s = -row.time_s, .volts = row.volts}); });
  EXPECT_THAT(refusal_of(kHeadings + falling), HasSubstr("its timestamps run backwards"));
}

TEST_F(TableForms, LinesAndColumnsAreLimited) {
  EXPECT_THAT(refusal(shell.run("yes 1.5, | tr -d '\\n' | hartwave decode -")), HasSubstr("line 1 is longer than"));
  EXPECT_THAT(refusal(shell.run("yes no numbers | hartwave decode -")), HasSubstr("no rows of numbers"));
  const std::string row = replaced(std::string(65, '.'), '.', "1.5,") + '\n';
  EXPECT_THAT(refusal_of(row + row, "--rate 8000"), HasSubstr("it has 65 channels, and 64 are allowed"));
}

TEST_F(TableForms, AnySplitOfTheBytesGivesTheSameSamples) {
  shell.write("table", replaced(kHeadings + rows(8000), '\n', "\r\n"));
  const std::string bytes = shell.output_of("iconv -f UTF-8 -t UTF-16 table");
  const auto samples_in_pieces_of = [&](std::size_t most_bytes) {
    std::string_view rest = bytes;
    const auto read = [&](std::span<char> buffer) {
      const std::size_t count = rest.copy(buffer.data(), std::min(buffer.size(), most_bytes));
      rest.remove_prefix(count);
      return count;
    };
    const auto source = open_table(read, {});
    std::vector<float> all;
    for (auto block = source->read(); !block.empty(); block = source->read())
      all.insert(all.end(), block.begin(), block.end());
    return all;
  };
  const std::vector<float> whole = samples_in_pieces_of(bytes.size());
  EXPECT_EQ(whole.size() + 1, lines_of(shell.read("table")).size());
  EXPECT_EQ(samples_in_pieces_of(1), whole);
}

}  // namespace
}  // namespace hartwave::testing
