#pragma once

#include <sndfile.h>

#include <cstdio>
#include <memory>
#include <string>

#include "hartwave/analysis/audio.hpp"

namespace hartwave {

/// Writes 16-bit audio: FLAC if the name ends in .flac, and otherwise WAV. The file is kept playable as it grows, so a
/// program that is killed loses only the last moment.
class FileWriter : public AudioSink {
 public:
  /// Creates a file, or writes to kStandardStream. `longest_s` may be infinite: a WAV file that could pass 4 GB needs
  /// a longer header. Throws Failure.
  FileWriter(const std::string& path, AudioFormat format, double longest_s = 0, std::optional<Date> start = {});
  ~FileWriter() override;

  /// For a file that was given a start, before any samples.
  void correct_start(Date start);
  void write(std::span<const float> samples) override;
  void finish() override;

 private:
  void open_encoder();
  std::size_t store(const void* bytes, std::size_t size);
  /// Hands all that was written to the system, and then lets the header count it.
  void save();
  void note_error();
  void check() const;
  [[noreturn]] void fail(const std::string& cause) const;

  std::string name_;
  AudioFormat format_;
  std::optional<Date> start_;
  bool is_flac_;
  bool has_room_to_grow_;
  bool is_stream_ = false;             ///< It cannot go back to its header.
  int error_ = 0;                      ///< The first errno. libsndfile's FLAC encoder passes none on.
  std::uint64_t samples_written_ = 0;  ///< Of all channels together.
  std::uint64_t samples_saved_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{stdout, std::fflush};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> encoder_{nullptr, sf_close};
};

}  // namespace hartwave
