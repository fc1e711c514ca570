#pragma once

#include <filesystem>
#include <string>

#include "hartwave/link/frame.hpp"

namespace hartwave {

/// A serial port for other programs to open, with this program at its far end. No call waits.
class PseudoTerminal {
 public:
  /// Makes `path` a symbolic link to the port, for as long as this lives. Throws Failure.
  explicit PseudoTerminal(std::filesystem::path path);
  PseudoTerminal(const PseudoTerminal&) = delete;
  PseudoTerminal& operator=(const PseudoTerminal&) = delete;
  ~PseudoTerminal();

  /// Some of what the other program has written. It is to be called often, since it also notices opens and closes.
  [[nodiscard]] Bytes read();
  /// The bytes are lost if nobody has the port open, or if too much data is still unread.
  void write(ByteView bytes) const;
  /// Whether a program had the port open at the last read.
  [[nodiscard]] bool is_open() const { return is_open_; }

 private:
  void reset_port() const;
  void forget_parity() const;

  std::filesystem::path path_;
  std::string device_;
  int descriptor_ = -1;
  bool is_open_ = false;
};

}  // namespace hartwave
