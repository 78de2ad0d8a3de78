"""Landmarks spread evenly over a connected mesh: each is the vertex farthest, along edges, from those before it.

Usage: python mesh_landmarks.py MESH.obj
"""

import sys

import numpy as np

import planar_oracle

mesh = sys.argv[1]
with open(mesh, "rb") as lines:
    vertices = np.arange(sum(line.split()[:1] == [b"v"] for line in lines))  # numbered from 0, in the file's order

with planar_oracle.build(mesh, "mesh.h5") as oracle:
    gap = oracle.distances(0, vertices)  # from each vertex to its nearest landmark
    for _ in range(4):
        landmark = gap.argmax()
        print(f"vertex {landmark} is {gap[landmark]:.4g} from the landmarks so far")
        gap = np.minimum(gap, oracle.distances(landmark, vertices))
