"""Writes geometries as GeoJSON or GeoPackage."""

import warnings

from ...errors import InputWarning
from ...graph.coordinates import Coordinates
from ...graph.crs import WGS84, on_earth, transformed
from ...support.arrays import FloatArray


def for_geojson(positions: FloatArray, coordinates: Coordinates) -> tuple[FloatArray, bool]:
    """In WGS 84 if the map's system is known, and whether it is. Otherwise they stay as they are, with a warning."""
    if (system := coordinates.system) and on_earth(system):
        return transformed(positions, system, WGS84), True
    message = "the coordinates are not longitude and latitude, as GeoJSON readers assume. They are written as stored."
    warnings.warn(message, InputWarning, stacklevel=3)
    return positions, False
