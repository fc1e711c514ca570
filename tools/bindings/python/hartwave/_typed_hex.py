"""Hex to events, and to audio."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable
from typing import TYPE_CHECKING, Union

from ._library import EVENTS, Event, c_options, c_text, call, library

if TYPE_CHECKING:
    from numpy import float32
    from numpy.typing import NDArray

Frames = Union[str, bytes, Iterable[Union[str, bytes]]]


def _as_text(frames: Frames) -> str:
    if isinstance(frames, (bytes, bytearray)):
        return frames.hex()
    return frames if isinstance(frames, str) else "\n".join(map(_as_text, frames))


def explain(frames: Frames, **options: object) -> list[Event]:
    """The events of frames given as hex, as a log's text, as bytes, or as a list of those."""
    return call("explain", c_text(_as_text(frames)), c_options(options), EVENTS)


def encode(frames: Frames, rate: int = 48000, **options: object) -> NDArray[float32]:
    """The same frames as samples, with the sender's and the loop's faults of `hartwave encode`."""
    import numpy  # Only arrays need it.

    samples, count = ctypes.POINTER(ctypes.c_float)(), ctypes.c_size_t()
    try:
        call("encode", c_text(_as_text(frames)), c_options({"rate": rate, **options}), EVENTS, ctypes.byref(samples),
             ctypes.byref(count))
        return numpy.array(numpy.ctypeslib.as_array(samples, (count.value,)), numpy.float32)
    finally:
        library.hartwave_samples_free(samples)
