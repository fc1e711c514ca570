#include "support/shell.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <thread>

extern char** environ;

namespace hartwave::testing {
namespace {

using namespace std::chrono_literals;

constexpr auto kLongestWait = 120s;

std::string in_quotes(const std::string& word) {
  std::string text = "'";
  for (const char letter : word) text += letter == '\'' ? "'\\''" : std::string(1, letter);
  return text + "'";
}

}  // namespace

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + kLongestWait;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(2ms);
  }
  return true;
}

std::string read_file(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream{path, std::ios::binary}.rdbuf();
  return content.str();
}

Job::Job(const std::string& script, const std::filesystem::path& log_stem)
    : out_path_(log_stem.string() + ".out"), err_path_(log_stem.string() + ".err") {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, out_path_.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, err_path_.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

  // A test that is killed or crashes runs no destructor. A gateway that it left behind would open its /dev/pts/N again
  // when a later test was given that number, and read the bytes that were meant for that test's programs.
  const std::array<const char*, 7> arguments = {"setpriv", "--pdeathsig", "KILL", "sh", "-c", script.c_str(), nullptr};
  const int error =
      posix_spawnp(&process_, arguments[0], &files, &attributes, const_cast<char* const*>(arguments.data()), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a shell with setpriv");
}

Job::~Job() {
  if (status_) return;
  signal(SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Job::signal(int number) const {
  if (!status_) kill(-process_, number);
}

Outcome Job::wait() {
  if (!status_) {
    int status = 0;
    if (!eventually([&] { return waitpid(process_, &status, WNOHANG) == process_; })) {
      throw std::runtime_error("the command did not end; it said: " + err());
    }
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return {*status_, out(), err()};
}

Shell::Shell() {
  std::string name = std::filesystem::temp_directory_path() / "hartwave-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category(), name);
  folder_ = name;
  // The one device that ALSA knows is there only while a VirtualLoop is.
  write("alsa.conf", "pcm.default { type pulse }\n");
}

Shell::~Shell() {
  std::error_code error;
  std::filesystem::remove_all(folder_, error);
}

std::string Shell::output_of(const std::string& command) {
  const Outcome outcome = run(command);
  if (outcome.status != 0) throw std::runtime_error(command + " failed: " + outcome.err);
  return outcome.out;
}

Job Shell::start(const std::string& command) {
  const std::string setup = "cd " + in_quotes(folder_) + " || exit\n" +                          //
                            "export PATH=" + in_quotes(HARTWAVE_PROGRAM_DIR) + ":\"$PATH\"\n" +  //
                            "export CAPTURES=" + in_quotes(HARTWAVE_SOURCE_DIR "/captures") + R"(
    export HOME="$PWD" XDG_RUNTIME_DIR="$PWD" XDG_CONFIG_HOME="$PWD" ALSA_CONFIG_PATH="$PWD/alsa.conf"
    export PULSE_SERVER="unix:$PWD/pulse-socket" JACK_DEFAULT_SERVER=none JACK_NO_START_SERVER=1
    export DBUS_SESSION_BUS_ADDRESS=disabled: DBUS_SYSTEM_BUS_ADDRESS=disabled:
  )";
  return {setup + command, path("job-" + std::to_string(++jobs_started_))};
}

void Shell::write(const std::string& name, const std::string& content) const {
  std::ofstream{path(name), std::ios::binary} << content;
}

VirtualLoop::VirtualLoop(Shell& shell) : shell_(shell) { plug_in(); }

void VirtualLoop::plug_in() {
  // NOLINTNEXTLINE(modernize-make-unique): a Job cannot be moved
  server_.reset(
      new Job(shell_.start(R"(exec pulseaudio -n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm \
          -L "module-null-sink sink_name=loop rate=48000 channels=1 norewinds=1" \
          -L "module-native-protocol-unix socket=$PWD/pulse-socket auth-anonymous=1")")));
  if (!eventually([&] { return exists(shell_.path("pulse-socket")) && shell_.run("pactl info").status == 0; })) {
    throw std::runtime_error("PulseAudio did not start: " + server_->err());
  }
}

bool VirtualLoop::comes_to_be_recorded() {
  return eventually([&] { return shell_.run("LC_ALL=C pactl list source-outputs | grep 'Corked: no'").status == 0; });
}

void VirtualLoop::unplug() {
  server_->signal(SIGKILL);
  server_->wait();
}

}  // namespace hartwave::testing
