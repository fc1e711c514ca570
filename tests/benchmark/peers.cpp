#include "peers.hpp"

#include <sndfile.h>
#include <spandsp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <filesystem>
#include <stdexcept>

namespace hartwave::test {
namespace {

std::vector<std::int16_t> in_16_bits(std::span<const float> samples) {
  const auto [lowest, highest] = std::minmax_element(samples.begin(), samples.end());
  const float scale = 26000 / std::max({-*lowest, *highest, 1e-9F});
  std::vector<std::int16_t> words;
  words.reserve(samples.size());
  for (const float sample : samples) words.push_back(static_cast<std::int16_t>(std::lround(scale * sample)));
  return words;
}

double children_cpu_s() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return seconds(usage.ru_utime) + seconds(usage.ru_stime);
}

Outcome run_program(const std::string& command) {
  Outcome outcome{.cpu_s = -children_cpu_s()};
  FILE* pipe = popen(("exec " + command).c_str(), "r");
  if (pipe == nullptr) throw std::runtime_error("cannot start " + command);
  std::array<char, 65536> block{};
  while (const std::size_t size = fread(block.data(), 1, block.size(), pipe)) outcome.output.append(block.data(), size);
  if (pclose(pipe) != 0) throw std::runtime_error("this failed: " + command);
  outcome.cpu_s += children_cpu_s();
  return outcome;
}

std::string decode_command(const WavFile& file) {
  return "'" HARTWAVE_PROGRAM "' decode --format json '" + file.path() + "'";
}

}  // namespace

WavFile::WavFile(std::span<const float> samples, double sample_rate_hz, int repeats)
    : path_(std::filesystem::temp_directory_path() / "hartwave-XXXXXX"),
      length_s_(static_cast<double>(samples.size()) * repeats / sample_rate_hz) {
  SF_INFO info{
      .samplerate = static_cast<int>(sample_rate_hz), .channels = 1, .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16};
  SNDFILE* file = sf_open_fd(mkstemp(path_.data()), SFM_WRITE, &info, SF_TRUE);
  if (file == nullptr) throw std::runtime_error("cannot write " + path_);
  const std::vector<std::int16_t> words = in_16_bits(samples);
  for (int i = 0; i < repeats; ++i) sf_write_short(file, words.data(), std::ssize(words));
  sf_close(file);
}

WavFile::~WavFile() { unlink(path_.c_str()); }

Outcome run_hartwave(const WavFile& file) { return run_program(decode_command(file)); }

// A child of this process would be charged with this one's memory, so GNU time starts it.
double hartwave_peak_memory_mib(const WavFile& file) {
  return std::stod(run_program("/usr/bin/time -f %M " + decode_command(file) + " 2>&1 >/dev/null").output) / 1024;
}

Outcome run_minimodem(const WavFile& file) {
  return run_program("minimodem --rx --quiet --confidence 1.0 --file '" + file.path() + "' 1200");
}

Outcome run_spandsp(std::span<const float> samples, int repeats) {
  // spandsp has a framed mode, but its bits with this UART behind them recover more.
  struct Uart {
    std::string& output;
    int place = 0;
    unsigned byte = 0;
  };
  const auto take = [](void* state, int bit_or_status) {
    Uart& uart = *static_cast<Uart*>(state);
    if (bit_or_status < 0 || (uart.place == 0 && bit_or_status == 1)) return;
    if (++uart.place < 10) {
      uart.byte = uart.byte >> 1U | static_cast<unsigned>(bit_or_status) << 7U;
    } else {
      uart.output.push_back(static_cast<char>(uart.byte));
      uart.place = 0;
    }
  };
  const std::vector<std::int16_t> words = in_16_bits(samples);
  Outcome outcome;
  Uart uart{outcome.output};
  const std::clock_t start = std::clock();
  fsk_rx_state_t* receiver = fsk_rx_init(nullptr, &preset_fsk_specs[FSK_BELL202], FSK_FRAME_MODE_SYNC, take, &uart);
  for (int i = 0; i < repeats; ++i) fsk_rx(receiver, words.data(), static_cast<int>(words.size()));
  fsk_rx_free(receiver);
  outcome.cpu_s = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  return outcome;
}

int count_whole(const std::vector<Bytes>& frames, const std::string& output) {
  return static_cast<int>(std::count_if(frames.begin(), frames.end(), [&](const Bytes& frame) {
    return output.find(std::string(frame.begin(), frame.end())) != std::string::npos;
  }));
}

}  // namespace hartwave::test
