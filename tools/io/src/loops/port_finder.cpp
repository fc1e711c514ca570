#include "io/port_finder.hpp"

#include <fstream>
#include <utility>

#include "hartwave/analysis/failure.hpp"
#include "io/path.hpp"

namespace hartwave {

PortFinder::PortFinder(std::string path, std::filesystem::path root) : path_(std::move(path)), root_(std::move(root)) {
  std::error_code no_such_file;
  hardware_ = hardware_of(std::filesystem::canonical(path_of(path_), no_such_file).filename());
}

std::string PortFinder::path() const {
  if (hardware_.empty()) return path_;
  std::error_code error;
  for (std::filesystem::directory_iterator entry{root_ / "sys/class/tty", error}, end; !error && entry != end;
       entry.increment(error)) {
    const std::filesystem::path name = entry->path().filename();
    if (hardware_of(name) == hardware_) return (root_ / "dev" / name).string();
  }
  throw Failure("the adapter that was at " + path_ + " is no longer plugged into the same socket");
}

// Cheap adapters share one serial number or have none, so the socket counts too.
std::string PortFinder::hardware_of(const std::filesystem::path& name) const {
  std::error_code error;
  std::filesystem::path place = std::filesystem::canonical(root_ / "sys/class/tty" / name / "device", error);
  // Some drivers add a folder with the port's own name, which is what changes.
  if (place.filename() == name) place = place.parent_path();
  if (error || !std::filesystem::exists(place.parent_path() / "idVendor", error)) return "";
  std::string hardware = place.string();
  for (const char* const fact : {"idVendor", "idProduct", "serial"}) {
    std::string line;
    std::getline(std::ifstream{place.parent_path() / fact}, line);
    hardware += '\n' + line;
  }
  return hardware;
}

}  // namespace hartwave
