"""Samples and files to events."""

from __future__ import annotations

import ctypes
import os
from typing import TYPE_CHECKING

from ._library import EVENTS, Error, Event, Handle, c_options, c_text, c_whole

if TYPE_CHECKING:
    from numpy import float32
    from numpy.typing import ArrayLike, NDArray

#: Python handles Ctrl-C only between calls, so a long array is pushed in parts.
_PART_SAMPLES = 1 << 20


def _as_floats(samples: ArrayLike) -> NDArray[float32]:
    import numpy  # Only arrays need it.

    array = numpy.asarray(samples)
    if array.ndim not in (1, 2):
        raise Error(f"samples need one dimension, or two with a column for each channel, not the shape {array.shape}")
    # As a WAV file's reader gives them.
    if array.dtype.kind == "i" and array.dtype.itemsize in (2, 4):
        return numpy.ascontiguousarray(array / -float(numpy.iinfo(array.dtype).min), numpy.float32)
    if array.dtype == numpy.uint8:
        return numpy.ascontiguousarray(array / 128 - 1, numpy.float32)
    if array.dtype.kind != "f" and array.size > 0:
        raise Error(f"samples must be floats with full scale at 1, or int16, int32 or uint8, not {array.dtype}")
    return numpy.ascontiguousarray(array, numpy.float32)


class Analyser(Handle):
    """Turns samples into events as they come. Any split into blocks gives the same events."""

    def __init__(self, rate: float, channels: int = 1, **options: object) -> None:
        self._channels = c_whole(channels, "the count of channels")
        super().__init__("analyser", c_whole(rate, "the sample rate"), self._channels, c_options(options))

    def push(self, samples: ArrayLike) -> list[Event]:
        """Takes floats with full scale at 1, or int16, with a column for each channel. Returns the new events."""
        array = _as_floats(samples)
        if (array.shape[1] if array.ndim == 2 else 1) != self._channels:
            raise Error(f"the analyser has {self._channels} channels, and the samples the shape {array.shape}")
        events = []
        for first in range(0, len(array), _PART_SAMPLES):
            part = array[first:first + _PART_SAMPLES]
            events += self._call("push", part.ctypes.data_as(ctypes.POINTER(ctypes.c_float)), part.size, EVENTS)
        return events

    def finish(self) -> list[Event]:
        """Returns the events that were still held back. No samples may follow."""
        return self._call("finish", EVENTS)


def _decode_file(path: str | os.PathLike[str], options: dict[str, object]) -> list[Event]:
    events: list[Event] = []
    has_more = ctypes.c_int(1)
    with Handle("file", c_text(path), c_options(options)) as file:
        try:
            while has_more:
                events += file._call("read", EVENTS, ctypes.byref(has_more))
        except Error as error:
            error.events[:0] = events
            raise
    return events


def decode(source: ArrayLike | str | os.PathLike[str], rate: float | None = None, **options: object) -> list[Event]:
    """The events in an array of samples, which needs its `rate`, or in any file that `hartwave decode` reads."""
    if isinstance(source, (str, os.PathLike)):
        return _decode_file(source, {"rate": rate, **options})
    if rate is None:
        raise Error("an array needs its sample rate: give rate")
    array = _as_floats(source)
    if array.ndim == 2 and 0 < array.shape[0] < array.shape[1]:
        raise Error(f"samples need a column for each of the channels, not the shape {array.shape}: transpose them")
    with Analyser(rate, array.shape[1] if array.ndim == 2 else 1, **options) as analyser:
        return analyser.push(array) + analyser.finish()
