#include "io/pseudo_terminal.hpp"

#include <utility>

#include "hartwave/analysis/failure.hpp"

namespace hartwave {

// Only a driver can make a serial port here, so there is never an object for the other functions to be called on.
PseudoTerminal::PseudoTerminal(std::filesystem::path path) : path_(std::move(path)) {
  throw Failure("Windows has no pseudo-terminals, so there is no --pty: share the loop with --hart-ip");
}

PseudoTerminal::~PseudoTerminal() = default;
Bytes PseudoTerminal::read() { return {}; }
void PseudoTerminal::write(ByteView /*bytes*/) const {}

}  // namespace hartwave
