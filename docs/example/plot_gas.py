"""Plots each device's gas reading in a recording:  plot_gas.py RECORDING OUT.png"""

import sys

import hartwave
import matplotlib.pyplot as plot

readings: dict[str, list[tuple[float, float]]] = {}
for event in hartwave.decode(sys.argv[1]):
    gas = event.get("fields", {}).get("pv")
    # Only a frame that is ok and has no problem is to be believed.
    if gas and event["integrity"] == "ok" and not event["problems"]:
        name = f"{event['address']}, {gas.get('unit', 'no unit')}"
        readings.setdefault(name, []).append((event["time"], gas["value"]))

for name, points in readings.items():
    plot.plot(*zip(*points), ".-", label=name)
plot.xlabel("Time, s")
plot.ylabel("Primary variable")
plot.legend()
plot.savefig(sys.argv[2])
