#pragma once

#include <filesystem>
#include <string>

namespace hartwave {

/// Finds a serial port again after it was unplugged. By then its path may belong to another adapter, on another loop.
class PortFinder {
 public:
  /// Notes which hardware is at the path now. `root` stands for "/".
  explicit PortFinder(std::string path, std::filesystem::path root = "/");

  /// The present path of the same adapter in the same socket, or the original path if the hardware is unknown.
  /// Throws Failure if it is not there.
  [[nodiscard]] std::string path() const;

 private:
  [[nodiscard]] std::string hardware_of(const std::filesystem::path& name) const;

  std::string path_;
  std::filesystem::path root_;
  std::string hardware_;
};

}  // namespace hartwave
