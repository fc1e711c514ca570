"""The C interface, through ctypes."""

from __future__ import annotations

import ctypes
import inspect
import json
import numbers
import os
import threading
import warnings
from collections.abc import Iterable, Mapping
from ctypes import POINTER, c_char_p, c_double, c_float, c_int, c_size_t, c_uint, c_void_p
from pathlib import Path
from typing import Any, TypeVar

Event = dict[str, Any]
Self = TypeVar("Self")


class Error(Exception):
    """Bad usage, an unreadable input, or a loop that broke. `events` are those that came before it."""

    def __init__(self, message: str, events: Iterable[Event] = ()) -> None:
        super().__init__(message)
        self.events = list(events)


class DeviceError(Error):
    """A device refused or did not answer."""


class WriteNotAllowed(Error):
    """A command that is not known to be a read was not sent."""


class Remark(UserWarning):
    """What the program would write to standard error, such as that a file is cut short."""


_ERRORS = {1: DeviceError, 2: Error, 3: WriteNotAllowed}
_STRINGS = POINTER(c_char_p)
_HANDLE_PLACE = POINTER(c_void_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # The result, and then the arguments.
    "version": (c_char_p,),
    "error": (c_char_p,),
    "events_new": (c_void_p,),
    "events_take": (c_char_p, c_void_p),
    "events_take_remark": (c_char_p, c_void_p),
    "events_free": (None, c_void_p),
    "analyser_open": (c_int, _HANDLE_PLACE, c_int, c_int, _STRINGS),
    "analyser_push": (c_int, c_void_p, POINTER(c_float), c_size_t, c_void_p),
    "analyser_finish": (c_int, c_void_p, c_void_p),
    "analyser_close": (None, c_void_p),
    "file_open": (c_int, _HANDLE_PLACE, c_char_p, _STRINGS),
    "file_read": (c_int, c_void_p, c_void_p, POINTER(c_int)),
    "file_close": (None, c_void_p),
    "explain": (c_int, c_char_p, _STRINGS, c_void_p),
    "encode": (c_int, c_char_p, _STRINGS, c_void_p, POINTER(POINTER(c_float)), POINTER(c_size_t)),
    "samples_free": (None, POINTER(c_float)),
    "modulate": (c_int, c_char_p, c_size_t, _STRINGS, POINTER(POINTER(c_float)), POINTER(c_size_t)),
    "stages_open": (c_int, _HANDLE_PLACE, POINTER(c_float), c_size_t, _STRINGS),
    "stages_get": (c_int, c_void_p, c_char_p, POINTER(POINTER(c_double)), POINTER(c_size_t)),
    "stages_close": (None, c_void_p),
    "master_open": (c_int, _HANDLE_PLACE, c_char_p, _STRINGS),
    "master_scan": (c_int, c_void_p, c_uint, c_void_p),
    "master_read": (c_int, c_void_p, c_char_p, c_void_p),
    "master_poll": (c_int, c_void_p, c_char_p, c_void_p),
    "master_send": (c_int, c_void_p, c_char_p, c_char_p, _STRINGS, c_char_p, c_void_p),
    "master_idle": (c_int, c_void_p, c_double),
    "master_close": (None, c_void_p),
}


def _load() -> ctypes.CDLL:
    here = Path(__file__).resolve().parent
    path = os.environ.get("HARTWAVE_LIBRARY") or here / (here / "library.txt").read_text().strip()
    library = ctypes.CDLL(str(path))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, "hartwave_" + name)
        function.restype, function.argtypes = result, arguments
    return library


library = _load()

#: Among the arguments of call(), it stands for the queue of events.
EVENTS = object()


def _callers_level() -> int:
    """How far up the stack the nearest call from outside this package is."""
    level, frame = 0, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level


def call(name: str, *arguments: object) -> list[Event]:
    """Calls a function that returns a status. Returns its events, and turns its remarks into warnings."""
    queue = library.hartwave_events_new()
    try:
        status = getattr(library, "hartwave_" + name)(*(queue if each is EVENTS else each for each in arguments))
        cause = library.hartwave_error().decode()
        events = []
        while line := library.hartwave_events_take(queue):
            events.append(json.loads(line))
        while remark := library.hartwave_events_take_remark(queue):
            warnings.warn(remark.decode(), Remark, stacklevel=_callers_level())
    finally:
        library.hartwave_events_free(queue)
    if status != 0:
        raise _ERRORS[status](cause, events)
    return events


def version() -> str:
    return str(library.hartwave_version().decode())


def c_whole(number: object, name: str) -> int:
    """ctypes would cut a large number short without a word."""
    if not (isinstance(number, numbers.Real) and 0 <= float(number) < 2**31 and float(number).is_integer()):
        raise Error(f"{name} must be a whole number from 0 to {2**31 - 1}, not {number!r}")
    return int(float(number))


def c_text(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text) if isinstance(text, os.PathLike) else text.encode(errors="surrogateescape")
    if b"\0" in encoded:
        raise Error(f"{text!r:.40} holds a NUL character")
    return encoded


def c_strings(strings: Iterable[str]) -> ctypes.Array[c_char_p]:
    items = [*map(c_text, strings), None]
    return (c_char_p * len(items))(*items)


def c_options(options: Mapping[str, object]) -> ctypes.Array[c_char_p]:
    strings = []
    for keyword, values in options.items():
        name = keyword.replace("_", "-")
        for value in values if isinstance(values, (list, tuple)) else [values]:
            if value is not None and value is not False:
                strings.append(name if value is True else f"{name}={value}")
    return c_strings(strings)


class Handle:
    """One of the library's objects, which `with` or the garbage collector closes. Threads take turns with it."""

    def __init__(self, kind: str, *arguments: object) -> None:
        self._kind = kind
        self._lock = threading.RLock()
        self._pointer = c_void_p()
        call(kind + "_open", ctypes.byref(self._pointer), *arguments)

    def _call(self, name: str, *arguments: object) -> list[Event]:
        with self._lock:
            if not self._pointer:
                raise Error(f"the {self._kind} is closed")
            return call(f"{self._kind}_{name}", self._pointer, *arguments)

    def close(self) -> None:
        with self._lock:
            getattr(library, f"hartwave_{self._kind}_close")(self._pointer)
            self._pointer = c_void_p()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        if getattr(self, "_pointer", None):
            self.close()
