"""Draws how many frames are recovered as the noise rises:  frames_against_noise.py OUT.png"""

import sys

import hartwave
import matplotlib.pyplot as plot

FRAME = "0680010700008B447A000035"
COUNT = 50
RATE = 8000
EBN0S_DB = range(2, 16)

for sender, source in (("Continuous phase", "continuous"), ("Two switched oscillators", "switched")):
    percents = []
    for ebn0_db in EBN0S_DB:
        samples = hartwave.encode([FRAME] * COUNT, rate=RATE, level=-26, tone_source=source, ebn0=ebn0_db)
        frames = hartwave.decode(samples, rate=RATE, integrity="ok")
        percents.append(100 * sum(frame.get("bytes") == FRAME for frame in frames) / COUNT)
    plot.plot(EBN0S_DB, percents, "o-", label=sender)
plot.xlabel("Eb/N0, dB")
plot.ylabel("Frames recovered, %")
plot.grid()
plot.legend()
plot.savefig(sys.argv[1])
