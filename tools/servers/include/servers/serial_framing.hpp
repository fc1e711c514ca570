#pragma once

#include <memory>
#include <vector>

#include "servers/service.hpp"

namespace hartwave::modbus {

/// One of the two ways in which Modbus marks off messages on a serial line. Its memory is bounded.
class SerialFraming {
 public:
  virtual ~SerialFraming() = default;

  /// The valid requests that these bytes complete, for this unit or broadcast. `follows_silence` says that the line
  /// seemed quiet for three and a half characters before them.
  [[nodiscard]] virtual std::vector<Message> push(ByteView bytes, bool follows_silence) = 0;
  [[nodiscard]] virtual Bytes wrap(const Message& reply) const = 0;
};

enum class SerialProtocol { kRtu, kAscii };

[[nodiscard]] std::unique_ptr<SerialFraming> make_framing(SerialProtocol protocol, std::uint8_t unit);

}  // namespace hartwave::modbus
