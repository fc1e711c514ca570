"""A master on a loop."""

from __future__ import annotations

from collections.abc import Mapping

from ._library import EVENTS, Error, Event, Handle, c_options, c_strings, c_text, c_whole

#: Python handles Ctrl-C only between calls.
_LONGEST_CALL_S = 0.5


def _device(address: int | str | None, tag: str | None) -> bytes | None:
    if address is not None and tag is not None:
        raise Error("give either an address or a tag, not both")
    if tag is not None:
        return c_text(f"tag={tag}")
    return None if address is None else c_text(f"address={address}")


class Master(Handle):
    """A master on `loop`, which is as --loop takes it: "audio", "serial:/dev/ttyUSB0", "hart-ip:HOST", "sim".

    It sends only what is known to be a read, unless `allow_writes` is True. A device is named by `address`, a polling
    address or ten hex digits, or by `tag`. With neither, it is the one at polling address 0.
    """

    def __init__(self, loop: str, *, allow_writes: bool = False, **options: object) -> None:
        super().__init__("master", c_text(loop), c_options({"allow_writes": allow_writes, **options}))

    def scan(self, last_address: int = 15) -> list[Event]:
        """The identity of each device up to this polling address."""
        return self._call("scan", c_whole(last_address, "the last address"), EVENTS)

    def read(self, address: int | str | None = None, *, tag: str | None = None) -> list[Event]:
        """All that the device can report by reads alone."""
        return self._call("read", _device(address, tag), EVENTS)

    def poll(self, address: int | str | None = None, *, tag: str | None = None) -> list[Event]:
        """Its values, and its additional status if that may hold an alarm."""
        return self._call("poll", _device(address, tag), EVENTS)

    def send(self, command: int | str, fields: Mapping[str, object] | None = None, *, data: bytes | None = None,
             address: int | str | None = None, tag: str | None = None) -> Event:
        """Sends a command by its number or name, with `fields` or else unchecked `data`. Returns the reply."""
        settings = c_strings(f"{name}={value}" for name, value in (fields or {}).items())
        data_hex = None if data is None else c_text(data.hex())
        return self._call("send", _device(address, tag), c_text(str(command)), settings, data_hex, EVENTS)[0]

    def idle(self, seconds: float) -> None:
        """Only listens. The loop is heard only during calls, so call this in place of time.sleep()."""
        while seconds > _LONGEST_CALL_S:
            self._call("idle", _LONGEST_CALL_S)
            seconds -= _LONGEST_CALL_S
        self._call("idle", seconds)
