"""The answer to exercises 2 and 3 of docs/lab.md. It plots bit errors against Eb/N0:  lab_errors.py OUT.png"""

import sys

import hartwave
import matplotlib.pyplot as plot
import numpy
from numpy.typing import NDArray

RATE = 9600
EBN0S_DB = numpy.arange(0, 12)


def own_receiver(samples: NDArray[numpy.float32]) -> NDArray[numpy.bool_]:
    """Exercise 3."""
    per_bit = RATE // 1200
    rows = samples.reshape(-1, per_bit)  # One row for each bit.
    times = numpy.arange(per_bit) / RATE
    mark = abs(rows @ numpy.exp(-2j * numpy.pi * 1200 * times))
    space = abs(rows @ numpy.exp(-2j * numpy.pi * 2200 * times))
    return numpy.asarray(mark > space, bool)


bits = numpy.random.default_rng(1).integers(0, 2, 50_000)
errors: dict[str, list[float]] = {"textbook": [], "full": [], "own": []}
for ebn0_db in EBN0S_DB:
    noisy = hartwave.modulate(bits, RATE, ebn0=ebn0_db, seed=ebn0_db)
    for name, rates in errors.items():
        heard = own_receiver(noisy) if name == "own" else hartwave.demodulate(noisy, RATE, name, "known").bits
        rates.append(float(numpy.mean(heard != bits)) or numpy.nan)

plot.semilogy(EBN0S_DB, numpy.exp(-10 ** (EBN0S_DB / 10) / 2) / 2, "k--", label="Theory, noncoherent")
for name, rates in errors.items():
    plot.semilogy(EBN0S_DB, rates, "o-", label=name)
plot.xlabel("Eb/N0, dB")
plot.ylabel("Bit error rate")
plot.grid()
plot.legend()
plot.savefig(sys.argv[1])
