#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "frame_finder.hpp"

namespace hartwave::link {
namespace {

TEST(FrameFormat, AnyFrameSurvivesAmongStrayBytes) {
  EXPECT_TRUE(rc::check([](bool is_long, std::uint64_t address, std::uint8_t command, Bytes data, Bytes expansion) {
    data.resize(*rc::gen::element<std::size_t>(data.size(), 0, 255));
    expansion.resize(expansion.size() % 4);
    const Frame frame{.kind = *rc::gen::element(FrameKind::kBurst, FrameKind::kRequest, FrameKind::kReply),
                      .address = is_long ? Address::unique(address) : Address::polling(address),
                      .expansion = expansion,
                      .command = command,
                      .data = data};
    Bytes stream = with_preambles(to_bytes(frame), *rc::gen::inRange(2, 21));
    stream.insert(stream.begin(), 0x00);
    stream.push_back(*rc::gen::element<std::uint8_t>(0x00, 0xFE, 0xFF));
    const std::vector<HeardFrame> found = frames_in(stream);
    RC_ASSERT(found.size() == 1U);
    RC_ASSERT(found[0].frame() == frame);
  }));
}

}  // namespace
}  // namespace hartwave::link
