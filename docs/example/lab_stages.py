"""The answer to exercise 1 of docs/lab.md. It plots each stage of the textbook receiver:  lab_stages.py OUT.png"""

import sys

import hartwave
import matplotlib.pyplot as plot
import numpy

RATE = 48000
BITS = "1110 1001 1000 1011 0100 1111"

samples = hartwave.modulate(BITS, RATE, ebn0=18, hum="50:6")
stages = hartwave.demodulate(samples, RATE, receiver="textbook", timing="known")

figure, (audio, filtered, powers, decision) = plot.subplots(4, sharex=True, figsize=(9, 7), layout="constrained")
audio.plot(1000 * numpy.arange(len(samples)) / RATE, samples, linewidth=0.6)
audio.set_ylabel("Input")
filtered.plot(1000 * stages.filtered_times, stages.filtered)
filtered.set_ylabel("Filtered")
powers.plot(1000 * stages.times, stages.mark, label="1200 Hz")
powers.plot(1000 * stages.times, stages.space, label="2200 Hz")
powers.set_ylabel("Power")
powers.legend(loc="center right")
decision.plot(1000 * stages.times, stages.discriminator)
decision.plot(1000 * stages.bit_times, numpy.interp(stages.bit_times, stages.times, stages.discriminator), "o")
for time, bit in zip(stages.bit_times, stages.bits):
    decision.text(1000 * time, 1.15, str(bit), horizontalalignment="center")
decision.set(ylabel="Discriminator", xlabel="Time, ms", ylim=(-1.2, 1.5))
figure.savefig(sys.argv[1])
