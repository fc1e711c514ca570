#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace hartwave::testing {

/// Waits for a condition, for far longer than a loaded machine needs. Returns whether it came true.
[[nodiscard]] bool eventually(const std::function<bool()>& condition);

[[nodiscard]] std::string read_file(const std::filesystem::path& path);

struct Outcome {
  int status = 0;  ///< The exit status, or 128 plus the number of the signal that ended it.
  std::string out;
  std::string err;
};

/// A command line running in the background. It is killed, with its children, when this goes.
/// A program that it starts with `exec` is also killed if the thread that made the job dies.
class Job {
 public:
  /// Its output goes to files whose names begin with `log_stem`.
  Job(const std::string& script, const std::filesystem::path& log_stem);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job();

  /// What it has printed so far.
  [[nodiscard]] std::string out() const { return read_file(out_path_); }
  [[nodiscard]] std::string err() const { return read_file(err_path_); }

  /// To all its processes, as a terminal would.
  void signal(int number) const;
  /// Throws if it does not end.
  Outcome wait();

 private:
  std::string out_path_;
  std::string err_path_;
  pid_t process_ = 0;
  std::optional<int> status_;
};

/// Runs command lines as a user types them, in a scratch folder, with the built `hartwave` on the path and $CAPTURES
/// naming the bundled captures. The machine's own sound cards are out of its reach.
class Shell {
 public:
  Shell();
  Shell(const Shell&) = delete;
  Shell& operator=(const Shell&) = delete;
  ~Shell();

  Outcome run(const std::string& command) { return start(command).wait(); }
  /// Standard output. Throws, quoting standard error, if the command fails.
  std::string output_of(const std::string& command);
  [[nodiscard]] Job start(const std::string& command);

  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return folder_ / name; }
  void write(const std::string& name, const std::string& content) const;
  [[nodiscard]] std::string read(const std::string& name) const { return read_file(path(name)); }

 private:
  std::filesystem::path folder_;
  int jobs_started_ = 0;
};

/// Gives a shell one sound card, "default", that is a shared wire: what any program plays, every program records.
/// It is a PulseAudio server of its own with a null sink.
class VirtualLoop {
 public:
  explicit VirtualLoop(Shell& shell);

  /// Waits until some program is recording, so that nothing that is played from then on is missed.
  [[nodiscard]] bool comes_to_be_recorded();

  /// Takes the sound card away from under its users.
  void unplug();
  /// Brings it back.
  void plug_in();

 private:
  Shell& shell_;
  std::unique_ptr<Job> server_;
};

}  // namespace hartwave::testing
