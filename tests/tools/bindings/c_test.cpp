// What only a C program can get wrong. python_test.py holds the results against the program's.
#include <gmock/gmock.h>

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "hartwave/hartwave.h"

namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::SizeIs;

class CInterface : public ::testing::Test {
 protected:
  ~CInterface() override { hartwave_events_free(events); }

  [[nodiscard]] std::vector<std::string> taken(const char* (*take)(hartwave_events*) = hartwave_events_take) const {
    std::vector<std::string> lines;
    while (const char* const line = take(events)) lines.emplace_back(line);
    return lines;
  }

  static std::string refusal(hartwave_status status) { return status == HARTWAVE_ERROR ? hartwave_error() : "none"; }

  hartwave_events* events = hartwave_events_new();
};

TEST_F(CInterface, HearsWhatItEncodes) {
  float* samples = nullptr;
  std::size_t count = 0;
  ASSERT_EQ(hartwave_encode("0280000082", std::array<const char*, 3>{"rate=8000", "hum=50:30"}.data(), events, &samples,
                            &count),
            HARTWAVE_OK);
  EXPECT_THAT(taken(hartwave_events_take_remark), ElementsAre(HasSubstr("to fit full scale")));

  hartwave_analyser* analyser = nullptr;
  ASSERT_EQ(hartwave_analyser_open(&analyser, 8000, 1, nullptr), HARTWAVE_OK);
  EXPECT_EQ(hartwave_analyser_push(analyser, nullptr, 0, events), HARTWAVE_OK);
  EXPECT_EQ(hartwave_analyser_push(analyser, samples, count, events), HARTWAVE_OK);
  EXPECT_EQ(hartwave_analyser_finish(analyser, events), HARTWAVE_OK);
  EXPECT_THAT(taken().at(0), HasSubstr(R"("integrity":"ok","bytes":"0280000082")"));
  EXPECT_THAT(refusal(hartwave_analyser_push(analyser, samples, count, events)), HasSubstr("finished"));
  hartwave_analyser_close(analyser);
  hartwave_samples_free(samples);
}

TEST_F(CInterface, ReadsAFileToItsEnd) {
  hartwave_file* file = nullptr;
  ASSERT_EQ(hartwave_file_open(&file, HARTWAVE_SOURCE_DIR "/captures/sd-1.wav", nullptr), HARTWAVE_OK);
  for (int has_more = 1; has_more != 0;) ASSERT_EQ(hartwave_file_read(file, events, &has_more), HARTWAVE_OK);
  EXPECT_THAT(taken(), SizeIs(26));  // 18 frames, four states, two moments, and an alarm that stays open.
  hartwave_file_close(file);
}

TEST_F(CInterface, NamesANullPointerOrAWrongOption) {
  hartwave_analyser* analyser = nullptr;
  const auto opening = [&](const char* option) {
    return refusal(hartwave_analyser_open(&analyser, 8000, 2, std::array<const char*, 2>{option}.data()));
  };
  EXPECT_THAT(opening("chanel=1"), HasSubstr("profile, channel"));
  EXPECT_THAT(opening("channel"), HasSubstr("needs a value"));
  EXPECT_THAT(opening("channel=3"), HasSubstr("no channel 3"));
  EXPECT_THAT(opening("full-scale=x"), HasSubstr("full-scale: expected a number"));
  EXPECT_THAT(refusal(hartwave_analyser_open(&analyser, 0, 1, nullptr)), HasSubstr("sample rate"));
  EXPECT_EQ(analyser, nullptr);
  EXPECT_THAT(refusal(hartwave_analyser_finish(nullptr, events)), HasSubstr("NULL"));
  EXPECT_THAT(refusal(hartwave_explain(nullptr, nullptr, events)), HasSubstr("NULL"));
  EXPECT_THAT(refusal(hartwave_explain("0280000082", nullptr, nullptr)), HasSubstr("NULL"));
  EXPECT_THAT(refusal(hartwave_master_scan(nullptr, 15, events)), HasSubstr("NULL"));
  hartwave_analyser_close(nullptr);
}

TEST_F(CInterface, WritesOnlyWhenAllowedInSoManyWords) {
  const std::array<const char*, 2> fields{"polling_address=3"};
  hartwave_master* master = nullptr;
  EXPECT_THAT(refusal(hartwave_master_open(&master, "sim:sd-1", std::array<const char*, 2>{"allow-writes=no"}.data())),
              HasSubstr("takes no value"));

  ASSERT_EQ(hartwave_master_open(&master, "sim:sd-1", nullptr), HARTWAVE_OK);
  EXPECT_EQ(hartwave_master_send(master, nullptr, "6", fields.data(), nullptr, events), HARTWAVE_NOT_ALLOWED);
  EXPECT_THAT(taken(), IsEmpty());
  EXPECT_EQ(hartwave_master_poll(master, "address=3", events), HARTWAVE_DEVICE_ERROR);
  hartwave_master_close(master);

  ASSERT_EQ(hartwave_master_open(&master, "sim:sd-1", std::array<const char*, 2>{"allow-writes"}.data()), HARTWAVE_OK);
  EXPECT_EQ(hartwave_master_send(master, nullptr, "6", fields.data(), nullptr, events), HARTWAVE_OK);
  EXPECT_EQ(hartwave_master_poll(master, "address=3", events), HARTWAVE_OK);
  hartwave_master_close(master);
}

}  // namespace
