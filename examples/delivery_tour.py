"""A round trip through some addresses, planned on a matrix of travel times. Any routing solver takes such a matrix."""

from pathlib import Path

import numpy as np

import planar_oracle

here = Path(__file__).parent
points = [(200, 200), (3200, 400), (1500, 3000), (900, 1400), (3300, 2900), (300, 2600), (2400, 1500)]  # depot first

with planar_oracle.build(here / "town.csv", "town.h5", coords=here / "town.coords.csv") as oracle:
    stops, _ = oracle.snap(points)
    minutes = oracle.matrix(stops) / 600  # The town's weights are tenths of a second.

# Always drive to the nearest stop that is left.
tour = [0]
while left := [stop for stop in range(len(stops)) if stop not in tour]:
    tour.append(left[np.argmin(minutes[tour[-1], left])])
tour.append(0)

print("vertices:", *stops[tour])
print(f"minutes: {minutes[tour[:-1], tour[1:]].sum():.1f}")
