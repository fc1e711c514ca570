#include "inputs/recording.hpp"

#include <utility>

#include "audio/file_reader.hpp"

namespace hartwave::tools {
namespace {

class AudioRecording : public Recording {
 public:
  explicit AudioRecording(std::unique_ptr<Input> input)
      : input_(std::move(input)), reader_(input_->path(), input_->pipe()) {}

  [[nodiscard]] AudioFormat format() const override { return reader_.format(); }
  [[nodiscard]] bool is_live() const override { return reader_.is_live(); }
  [[nodiscard]] AudioBlock read() override { return reader_.read(); }
  void require_channel(int channel) const override { reader_.require_channel(channel); }
  void make_way() override {}

 private:
  std::unique_ptr<Input> input_;
  FileReader reader_;
};

}  // namespace

std::unique_ptr<Recording> open_recording(const std::string& path, const RecordingOptions& options) {
  return open_recording(std::make_unique<Input>(path), options);
}

std::unique_ptr<Recording> open_recording(std::unique_ptr<Input> input, const RecordingOptions& /*options*/) {
  return std::make_unique<AudioRecording>(std::move(input));
}

}  // namespace hartwave::tools
