"""A column of travel times for a pandas data frame of trips."""

from pathlib import Path

import pandas as pd

import planar_oracle

trips = pd.DataFrame({"driver": ["A", "A", "B", "B"], "pickup": [0, 1155, 40, 700], "dropoff": [1155, 9, 700, 1999]})

with planar_oracle.build(Path(__file__).with_name("town.csv"), "town.h5") as oracle:
    # The town's weights are tenths of a second.
    trips["minutes"] = oracle.distances(trips["pickup"], trips["dropoff"]) / 600

print(trips.groupby("driver")["minutes"].sum().round(1).to_string())
