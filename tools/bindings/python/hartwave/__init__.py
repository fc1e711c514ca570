"""A software Bell 202 modem and HART stack. docs/library.md is the manual.

Events are dicts with the keys of the program's JSON events. Keyword options are the program's flags, with _ for -:
`full_scale=2.5`, `hum="50:20"`, `secondary=True`. A list repeats a flag.
"""

from ._laboratory import Stages, demodulate, modulate
from ._library import DeviceError, Error, Event, Remark, WriteNotAllowed, version
from ._listening import Analyser, decode
from ._master import Master
from ._typed_hex import encode, explain

__all__ = [
    "Analyser", "DeviceError", "Error", "Event", "Master", "Remark", "Stages", "WriteNotAllowed",
    "decode", "demodulate", "encode", "explain", "modulate",
]
__version__ = version()
