#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "formats/renderer.hpp"
#include "outputs/background_writer.hpp"
#include "outputs/output.hpp"

namespace hartwave {

/// Prints events as text, JSON or CSV. The program gives it the means to print.
class TerminalOutput final : public Output {
 public:
  struct Options {
    std::function<std::unique_ptr<Renderer>(bool has_several_loops)> make_renderer;
    BackgroundWriter::Write write;
    BackgroundWriter::Write write_status{};
    bool only_episodes = false;  ///< And the devices' states.
    bool has_summary = true;
    bool is_live = false;  ///< It prints from a thread of its own.
  };

  explicit TerminalOutput(Options options);

  void begin(const StreamInfo& stream) override;
  void add(const Event& event) override;
  void advance(const Origin& now) override;
  void finish(const Ending& ending) override;

  /// Other text, in its place among the events.
  void print(std::string_view text);
  /// If it is live, keeps this line below the events.
  void show_status(std::string line);

 private:
  Options options_;
  std::unique_ptr<Renderer> renderer_;
  std::string lines_;
  std::optional<BackgroundWriter> background_;
};

}  // namespace hartwave
