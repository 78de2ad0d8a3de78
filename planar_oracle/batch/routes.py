"""A route as CSV or GeoJSON."""

import json
import math
import warnings
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError, InputWarning
from ..formats.rows.layer_writing import for_geojson
from ..formats.rows.rows import Rows
from ..formats.rows.writer import as_texts
from ..jobs.index import Index
from ..jobs.routes.router import Route
from ..support.arrays import FloatArray
from .ends import End


def route_csv(index: Index, route: Route, source: End, target: End, spreadsheet: bool) -> bytes:
    """A row for each vertex, with the distance so far."""
    vertices, distances, measures = route
    snapped = source.snap_distance is not None
    if snapped and len(vertices) == 1:  # Each end needs a row for its snap distance.
        vertices, distances = vertices.repeat(2), distances.repeat(2)
        measures = {unit: values.repeat(2) for unit, values in measures.items()}
    columns = {"vertex": index.ids.labels(vertices)}
    if coordinates := index.coordinates():
        axes = ("lon", "lat") if coordinates.lonlat else coordinates.kind
        columns.update(zip(axes, coordinates.positions[vertices].T, strict=True))
    if snapped:
        columns["snap_distance"] = np.array(
            [source.snap_distance, *[np.nan] * (len(vertices) - 2), target.snap_distance]
        )
    columns |= measures
    rows = Rows.from_columns([*map(as_texts, columns.values())], np.arange(len(vertices)))
    return f"{','.join(columns)},distance\n".encode() + rows.to_csv(len(columns), distances, spreadsheet)


def route_geojson(index: Index, route: Route, source: End, target: End) -> bytes:
    """A collection of one feature."""
    if (coordinates := index.coordinates()) is None:
        raise InputError("the oracle has no coordinates, which GeoJSON needs. Build it again with --coords FILE.")
    positions, lonlat = for_geojson(
        coordinates.positions[route.vertices[coordinates.known[route.vertices]]], coordinates
    )
    if missing := len(route.vertices) - len(positions):
        _warn(f"the line leaves out the vertices that have no position: {missing:,} of {len(route.vertices):,}.")
    ids = index.ids.labels(route.vertices).tolist()
    properties = {"source": ids[0], "target": ids[-1], "distance": route.length}
    properties |= {unit: float(values[-1]) for unit, values in route.measures.items()}
    if source.snap_distance is not None:
        properties |= {"source_snap_distance": source.snap_distance, "target_snap_distance": target.snap_distance}
    geometry = _geometry(positions, lonlat)
    feature = {"type": "Feature", "properties": {**properties, "vertices": ids}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]}, ensure_ascii=False).encode() + b"\n"


def _geometry(positions: FloatArray, lonlat: bool) -> dict[str, Any] | None:
    if not len(positions):
        return None
    line = positions.tolist() * (2 if len(positions) == 1 else 1)  # A LineString needs two positions.
    lines = _cut_at_antimeridian([[x - 360 * (x > 180), y] for x, y in line]) if lonlat else [line]
    if len(lines) > 1:
        return {"type": "MultiLineString", "coordinates": lines}
    return {"type": "LineString", "coordinates": lines[0]}


def _cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """As RFC 7946 asks. A map would otherwise draw a step across it the long way round."""
    lines = [[line[0]]]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge = math.copysign(180, x)
            crossing = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x or 1)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([next_x, next_y])
    return lines


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
