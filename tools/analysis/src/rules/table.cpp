#include <algorithm>
#include <array>

#include "analysis/rules.hpp"

namespace hartwave {
namespace {

using enum RuleId;
using enum Rule::Of;
using enum Rule::Evidence;

constexpr auto kRules = std::to_array<Rule>({
    {kTones, "tones", kAny, "The tones are 1200 and 2200 Hz.", "±1 %", "%", kRecalled, ""},
    {kBitRate, "bit-rate", kAny, "The bit rate is 1200 bit/s.", "±1 %", "%", kOneSource, "the DAC8740H data sheet"},
    {kContinuousPhase, "continuous-phase", kAny, "The phase is continuous when the tone changes.",
     "no jump. Uneven bit edges look like one, so hartwave passes under 10° RMS, and fails from 30°", "° RMS",
     kTwoSources, "the AD5700 and DS8500 data sheets"},
    {kLevel, "level", kAny, "The level is within the range that a receiver must accept.", "120 to 1500 mVpp", "mVpp",
     kOneSource, "Texas Instruments' test reports and Elcon's Mux 2700 manual"},
    {kSendLevel, "send-level", kAny, "The level is normal for a sender. A device's level depends on the load.",
     "400 to 600 mVpp", "mVpp", kRecalled, ""},
    {kLeadIn, "lead-in", kAny, "The carrier is on before the first character, or there is a sixth preamble.",
     "6 bits; 4 as heard, since a carrier fades in", "bits", kOneSource, "the AFE881H1 data sheet"},
    {kCarrierCut, "carrier-cut", kAny, "The carrier lasts to the end of the last stop bit.", "no bit early", "",
     kTwoSources, "FieldComm's support articles and the DAC8740H data sheet"},
    {kCarrierTail, "carrier-tail", kAny, "The carrier stops soon after the last stop bit.", "at most 3 bits", "bits",
     kRecalled, ""},
    {kCharacterFormat, "character-format", kAny, "Each character has odd parity and a stop bit.", "no error", "",
     kTwoSources, "FieldComm's support articles and the DAC8740H data sheet"},
    {kCharacterGap, "character-gap", kAny, "The characters of a frame follow each other closely.", "under 9.2 ms apart",
     "ms", kTwoSources, "FieldComm's support articles and Romilly Bowden's forum"},
    {kPreambleCount, "preamble-count", kAny, "A frame begins with the usual number of preambles.", "5 to 20",
     "preambles", kTwoSources, "FieldComm's support articles and Beckhoff's manuals"},
    {kRequestedPreambles, "requested-preambles", kMaster, "A master sends as many preambles as the device asked for.",
     "the number in its identity", "", kOneSource, "Wikipedia"},
    {kDelimiter, "delimiter", kAny, "A frame's delimiter names a request, a reply or a burst frame, sent as FSK.",
     "2, 6 or 1 in its five low bits", "", kTwoSources, "FieldComm's server code and Romilly Bowden's forum"},
    {kByteCount, "byte-count", kAny, "A frame has as many bytes as its byte count says.", "none missing", "",
     kTwoSources, "FieldComm's server code and Borst's stack"},
    {kCheckByte, "check-byte", kAny, "The check byte is right.", "the XOR of the bytes before it", "", kTwoSources,
     "FieldComm's server code and Borst's stack"},
    {kReplyTime, "reply-time", kDevice, "A device begins its reply in time.", "at most 256.7 ms (STO)", "ms",
     kTwoSources, "FieldComm's support articles and open-hart"},
    {kQuietTime, "quiet-time", kAny, "After a request with no reply, the next talker waits.",
     "at least 302.5 ms, or 375.8 for a secondary master (RT1)", "ms", kTwoSources,
     "FieldComm's support articles and Borst's stack"},
    {kLinkGrant, "link-grant", kAny, "A talker that does not have the turn waits, so that the other can start.",
     "at least 73.3 ms (RT2)", "ms", kOneSource, "Borst's stack"},
    {kHoldTime, "hold-time", kMaster, "A master that gets the turn sends immediately, or skips the turn.",
     "at most 18.3 ms (HOLD), or else at least 73.3", "ms", kOneSource, "Borst's stack"},
    {kBurstAlternation, "burst-alternation", kDevice, "Burst frames alternate between the two masters.",
     "primary and secondary by turns", "", kTwoSources, "FieldComm's support articles and Rockwell's manuals"},
    {kBurstBit, "burst-bit", kAny, "The burst bit says that a device is in burst mode.",
     "set in burst frames and the replies between them, clear in a request", "", kTwoSources,
     "Rockwell's manuals and hartcommands.com"},
    {kRequestFirst, "request-first", kDevice, "A device replies only to a request.", "one reply to a request", "",
     kTwoSources, "FieldComm's support articles and Borst's stack"},
    {kAddressEcho, "address-echo", kDevice, "A reply has its request's address.", "the same address", "", kTwoSources,
     "GFHart and open-hart"},
    {kMasterBitEcho, "master-bit-echo", kDevice, "A reply has its request's master bit.", "the same master", "",
     kTwoSources, "FieldComm's server code and Rockwell's manuals"},
    {kCommandEcho, "command-echo", kDevice, "A reply has its request's command.", "the same command", "", kTwoSources,
     "FieldComm's server code and Wireshark"},
    {kStatusBytes, "status-bytes", kDevice, "A reply or a burst frame begins with its status.", "2 bytes", "",
     kTwoSources, "FieldComm's server code and Borst's stack"},
    {kErrorWithoutData, "error-without-data", kDevice, "A reply with an error code has only its status.", "no data", "",
     kTwoSources, "GFHart and Rockwell's manuals"},
    {kIdentity, "identity", kDevice, "An identity reply is complete, and matches the address it comes from.",
     "254 first, and 12, 17 or 22 bytes in HART 5, 6 or 7", "", kOneSource,
     "hart-link, with the HART-710's manual and CISA's parser"},
    {kReplyLength, "reply-length", kDevice, "A successful reply has its command's fields.", "each field whole", "",
     kTwoSources, "Wireshark and CISA's parser, or the device's profile"},
    {kRequestLength, "request-length", kMaster, "A request has its command's fields.", "each field whole", "",
     kTwoSources, "Wireshark and CISA's parser, or the device's profile"},
    {kShortFrame, "short-frame", kMaster, "From HART 5 on, a polling address is used only to identify a device.",
     "command 0", "", kTwoSources, "GFHart, FieldComm's server code and the SEC-5000's manual"},
    {kBroadcast, "broadcast", kMaster, "The broadcast address is only for finding a device.", "command 11 or 21", "",
     kTwoSources, "Borst's stack and GFHart"},
    {kUniversalCommands, "universal-commands", kDevice, "A device has every universal command of its revision.",
     "no code 64", "", kTwoSources, "the HART-710's manual and CISA's parser"},
    {kBadCheckByte, "bad-check-byte", kTested, "A request with a wrong check byte gets a communication error.",
     "status 88 and no data", "", kTwoSources, "GFHart and open-hart"},
    {kBadParity, "bad-parity", kTested, "A request with a wrong parity bit in its command gets a communication error.",
     "status C0 and no data", "", kOneSource, "GFHart"},
    {kOnePreamble, "one-preamble", kTested, "A request with only one preamble is ignored.", "no reply", "", kTwoSources,
     "GFHart and open-hart"},
    {kGapInRequest, "gap-in-request", kTested, "A request with a gap in it is ignored.", "no reply", "", kTwoSources,
     "GFHart and Borst's stack"},
    {kBitRateTolerance, "bit-rate-tolerance", kTested,
     "A request at the lowest or highest allowed bit rate is answered.", "±1 %", "", kOneSource,
     "the DAC8740H data sheet"},
    {kToneTolerance, "tone-tolerance", kTested, "A request with the lowest or highest allowed tones is answered.",
     "±1 %", "", kRecalled, ""},
    {kSensitivity, "sensitivity", kTested, "A weak request is answered.", "down to 120 mVpp", "", kTwoSources,
     "Texas Instruments' test reports and the A5191 data sheet"},
    {kSquelch, "squelch", kTested, "A very weak request is ignored.", "no reply at 80 mVpp", "", kTwoSources,
     "Texas Instruments' test reports and the A5191 data sheet"},
});
static_assert(std::ranges::is_sorted(kRules, {}, &Rule::id) && kRules.size() == static_cast<std::size_t>(kSquelch) + 1);

}  // namespace

std::span<const Rule> all_rules() { return kRules; }

}  // namespace hartwave
