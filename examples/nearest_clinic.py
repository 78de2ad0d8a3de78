"""The nearest clinic on foot from each address in an OpenStreetMap extract.

Usage: python nearest_clinic.py EXTRACT.osm.pbf
"""

import sys

import numpy as np
import osmium

import planar_oracle

extract = sys.argv[1]
clinics, homes = [], []
for node in osmium.FileProcessor(extract, osmium.osm.NODE).with_filter(osmium.filter.EmptyTagFilter()):
    if node.tags.get("amenity") in ("clinic", "doctors", "hospital"):
        clinics.append((node.tags.get("name", f"node {node.id}"), node.lon, node.lat))
    elif "addr:housenumber" in node.tags:
        homes.append((f"{node.tags.get('addr:street', '')} {node.tags['addr:housenumber']}", node.lon, node.lat))
if not clinics or not homes:
    sys.exit(f"{extract} needs a clinic and an address, each mapped as a node.")

with planar_oracle.build(extract, "walking.h5") as oracle:
    # Keeping to the largest component leaves nobody stranded on a cut-off footpath.
    home_vertices, _ = oracle.snap(np.array([home[1:] for home in homes]), largest_component=True)
    clinic_vertices, _ = oracle.snap(np.array([clinic[1:] for clinic in clinics]), largest_component=True)
    nearest, metres = oracle.nearest(home_vertices, clinic_vertices)

for home, clinic, distance in zip(homes, nearest[:, 0], metres[:, 0], strict=True):
    print(f"{home[0]}: {clinics[clinic][0]}, {distance:.0f} m")
