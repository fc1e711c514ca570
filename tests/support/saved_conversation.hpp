#pragma once

#include <gmock/gmock.h>

#include <cstring>
#include <string>
#include <vector>

#include "support/events.hpp"
#include "support/shell.hpp"

namespace hartwave::testing {

/// One conversation in `clean.wav`, with a peak of half full scale, for tests that save it in other forms.
class SavedConversation : public ::testing::Test {
 protected:
  SavedConversation() : clean_(shell.output_of(encode("clean.wav") + " && hartwave decode --format json clean.wav")) {}

  static std::string encode(const std::string& output_and_flags) {
    return "hartwave encode --pause 0.03 0280000082 82A1CE0807060100E5 86A1CE080706010700008B447A000053 -o " +
           output_and_flags;
  }

  [[nodiscard]] std::vector<float> samples_at(int rate_hz) {
    const std::string bytes =
        shell.output_of(encode("- --rate " + std::to_string(rate_hz)) + " | sox -V1 -t wav - -t f32 -");
    std::vector<float> samples(bytes.size() / sizeof(float));
    std::memcpy(samples.data(), bytes.data(), samples.size() * sizeof(float));
    return samples;
  }

  /// Expects the clean file's frames at their times, both from the file and through a pipe.
  /// Returns what came of the file.
  Outcome expect_same_frames(const std::string& file, const std::string& flags = "", double slack_s = 0.00025) {
    Outcome outcome;
    for (const std::string& source : {"cat " + file + " | hartwave decode - ", "hartwave decode " + file + ' '}) {
      SCOPED_TRACE(source + flags);
      outcome = shell.run(source + flags + " --format json | grep '\"event\":\"frame\"'");
      EXPECT_EQ(pick(outcome.out, "/bytes"), ok_frames(clean_)) << outcome.err;
      EXPECT_THAT(pick(outcome.out, "/integrity"), ::testing::ElementsAre("ok", "ok", "ok"));
      EXPECT_THAT(times_in(outcome.out), ::testing::Pointwise(::testing::DoubleNear(slack_s), times_in(clean_)));
    }
    return outcome;
  }

  std::string refused(const std::string& arguments) { return refusal(shell.run("hartwave decode " + arguments)); }

  Shell shell;

 private:
  static std::vector<double> times_in(const std::string& events) {
    std::vector<double> times;
    for (const std::string& line : lines_of(events)) {
      if (pick(line, "/event").front() == "frame") times.push_back(first_number(line, "/time"));
    }
    return times;
  }

  std::string clean_;
};

}  // namespace hartwave::testing
