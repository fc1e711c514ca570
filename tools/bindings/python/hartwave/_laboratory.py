"""Bare bits to audio and back, with the signals in between."""

from __future__ import annotations

import ctypes
import dataclasses
from typing import TYPE_CHECKING, Any

from ._library import Error, Handle, c_options, call, library

if TYPE_CHECKING:
    from numpy import bool_, float32, float64, int64
    from numpy.typing import ArrayLike, NDArray


@dataclasses.dataclass(frozen=True)
class Stages:
    """A receiver's signals. Times are in seconds of the input, with the filters' delay taken off."""

    filtered: NDArray[float64]  #: The audio after the band-pass filter, at `filtered_times`.
    filtered_times: NDArray[float64]
    mark: NDArray[float64]  #: The power at 1200 Hz, over the bit's time around each of `times`.
    space: NDArray[float64]  #: The same at 2200 Hz.
    discriminator: NDArray[float64]  #: (mark - space) / (mark + space)
    carrier: NDArray[bool_]
    times: NDArray[float64]
    bits: NDArray[int64]
    bit_times: NDArray[float64]  #: The middle of each bit.


def modulate(bits: ArrayLike, rate: int = 48000, **options: object) -> NDArray[float32]:
    """The samples of bare bits, with the faults of `encode`. Bit 0 starts at sample 0, and a 1 is a mark."""
    import numpy  # Only arrays need it.

    array = numpy.asarray([ord(each) - ord("0") for each in "".join(bits.split())] if isinstance(bits, str) else bits)
    if array.ndim != 1 or array.dtype.kind not in "biuf" or not numpy.isin(array, (0, 1)).all():
        raise Error("bits must be a list of zeros and ones")
    samples, count = ctypes.POINTER(ctypes.c_float)(), ctypes.c_size_t()
    try:
        call("modulate", array.astype(numpy.uint8).tobytes(), len(array), c_options({"rate": rate, **options}),
             ctypes.byref(samples), ctypes.byref(count))
        return numpy.array(numpy.ctypeslib.as_array(samples, (count.value,)), numpy.float32)
    finally:
        library.hartwave_samples_free(samples)


class _Demodulator(Handle):
    def array(self, name: str) -> NDArray[Any]:
        import numpy

        values, count = ctypes.POINTER(ctypes.c_double)(), ctypes.c_size_t()
        self._call("get", name.encode(), ctypes.byref(values), ctypes.byref(count))
        array = numpy.ctypeslib.as_array(values, (count.value,)) if count.value else numpy.zeros(0)
        return array.astype({"carrier": "bool", "bits": "int64"}.get(name, "float64"))


def demodulate(samples: ArrayLike, rate: int = 48000, receiver: str = "full", timing: str = "recovered") -> Stages:
    """Each stage of the "full" or the "textbook" receiver. With timing="known", bit 0 starts at sample 0."""
    import numpy

    array = numpy.asarray(samples)
    if array.ndim != 1 or (array.dtype.kind != "f" and array.dtype != numpy.int16):
        raise Error("samples must be one channel of floats or of int16")
    audio = numpy.ascontiguousarray(array / 32768 if array.dtype == numpy.int16 else array, numpy.float32)
    options = c_options({"rate": rate, "receiver": receiver, "timing": timing})
    with _Demodulator("stages", audio.ctypes.data_as(ctypes.POINTER(ctypes.c_float)), len(audio), options) as stages:
        return Stages(**{field.name: stages.array(field.name) for field in dataclasses.fields(Stages)})
