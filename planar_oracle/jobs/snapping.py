"""From points to their nearest vertices."""

import warnings
from collections.abc import Sequence
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from ..errors import InputError, InputWarning
from ..formats.rows.axes import in_degrees, named_points
from ..graph.coordinates import EARTH_RADIUS, great_circle
from ..support.arrays import AnyArray, FloatArray, IndexArray
from .index import Index

MARGIN = 0.1  # how far beyond the map's bounding box a point may lie, as a share of its diagonal
LEAST_MARGIN = 1000.0  # metres, on the globe


class Snapper:
    """The vertices that points may snap to. Points are (points, axes) arrays."""

    def __init__(self, index: Index, largest_component: bool) -> None:
        coordinates = index.coordinates()
        if coordinates is None or not coordinates.known.any():
            raise InputError("the oracle has no coordinates to snap points to. Build it again with --coords FILE.")
        self.lonlat, self._positions = coordinates.lonlat, coordinates.positions
        self.axes = ("lon", "lat") if self.lonlat else tuple(coordinates.kind)
        vertices = np.flatnonzero(coordinates.known)
        space = self._in_space(self._positions[vertices])
        self._box = space.min(axis=0), space.max(axis=0)
        self._margin = max(MARGIN * float(np.linalg.norm(np.ptp(space, axis=0))), LEAST_MARGIN * self.lonlat)
        if largest_component:
            inside = index.network().largest_component()[vertices]
            if not inside.any():
                raise InputError("no vertex of the largest component has coordinates, so no point can snap to it.")
            vertices, space = vertices[inside], space[inside]
        self._vertices, self._tree = vertices, KDTree(space, balanced_tree=False)

    def snap(self, points: FloatArray, max_snap: float | None) -> tuple[IndexArray, FloatArray]:
        """The nearest vertex of each point and the distance to it. The vertex is -1 where `refusal` has a reason."""
        vertices, distances = np.full(len(points), -1, np.int32), np.full(len(points), np.nan)
        tried = np.flatnonzero(self._possible(points))
        space = self._in_space(points[tried])
        if max_snap is None:
            near = np.linalg.norm(space - space.clip(*self._box), axis=1) <= self._margin
            tried, space = tried[near], space[near]
        straight, found = self._tree.query(space)
        vertices[tried] = self._vertices[found]
        distances[tried] = great_circle(points[tried], self._positions[vertices[tried]]) if self.lonlat else straight
        if max_snap is not None:
            vertices[distances > max_snap] = -1
        return vertices, distances

    def named_columns(self, names: Sequence[str], count: int) -> list[int]:
        """The columns of `count` points, if their names tell: by the map's own axes, or else by the other kind."""
        kinds = (self.axes, ("x", "y") if self.lonlat else ("lon", "lat"))
        return next(filter(None, (named_points(names, k, count) for k in kinds if len(k) == len(self.axes))), [])

    def mismatch(self, names: Sequence[str]) -> str | None:
        """The warning, if the names of the points' columns say that they are in another system than the map."""
        if in_degrees(names) in (None, self.lonlat):
            return None
        if self.lonlat:
            return (
                "the points are named x and y, but are taken as longitude and latitude, which the map is in. "
                "If that is right, name them lon and lat."
            )
        return f"the points are longitude and latitude, but the map's coordinates are not. {self._flat_remedy()}"

    def _flat_remedy(self) -> str:
        if _fit_degrees(np.array(self._box)):
            return "If they are degrees too, build it again with --lonlat; until then, snap distances are not metres."
        return "Project the points to the map's system first."

    def refusal(self, point: FloatArray, max_snap: float | None, option: str) -> str:
        """Why one point has no vertex. `option` is how the caller spells `max_snap`."""
        subject = "the point (" + ", ".join(f"{value:.10g}" for value in point) + ")"
        distance = float(self.snap(point[None], np.inf)[1][0])
        length = f"{distance:,.0f}" if distance >= 1000 else f"{distance:.4g}"
        away = f"{length}{' m' * self.lonlat} from the nearest vertex"
        if np.isnan(distance):
            cause, remedy = f"is not a possible ({', '.join(self.axes)}).", ""
        elif max_snap is None:
            cause, remedy = f"is far outside the map, {away}.", f" If that is right, allow it with {option}."
        else:
            cause, remedy = f"is {away}, more than {option} {max_snap:g}.", ""
        if not self.lonlat and _fit_degrees(point) and not _fit_degrees(np.array(self._box)):
            remedy = f" It seems to be longitude and latitude, but the map is projected. {self._flat_remedy()}"
        on_map = self.snap(np.array([point, point[::-1]]), None)[0] >= 0
        if self.lonlat and on_map.tolist() == [False, True]:
            remedy = " Longitude and latitude seem to be swapped: longitude comes first."
        return f"{subject} {cause}{remedy}"

    def _possible(self, points: FloatArray) -> AnyArray:
        # The square of a larger number would overflow.
        low, high = ((-180, -90), (360, 90)) if self.lonlat else (-1e150, 1e150)
        return np.asarray(((points >= low) & (points <= high)).all(axis=1))

    def _in_space(self, points: FloatArray) -> FloatArray:
        """Where the straight line ranks as the distance does: a chord grows with its great circle."""
        if not self.lonlat:
            return points
        lon, lat = np.radians(points).T
        directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return np.asarray(EARTH_RADIUS * directions)


def _fit_degrees(points: FloatArray) -> bool:
    return points.shape[-1] == 2 and bool(np.all(np.abs(points) <= (360, 90)))


_snappers: WeakKeyDictionary[Index, dict[bool, Snapper]] = WeakKeyDictionary()


def snapper_of(index: Index, largest_component: bool) -> Snapper:
    """Made on first use, and kept as long as `index`."""
    made = _snappers.setdefault(index, {})
    if largest_component not in made:
        made[largest_component] = Snapper(index, largest_component)
    return made[largest_component]


def snap_points(
    index: Index, points: Any, max_snap: float | None, largest_component: bool
) -> tuple[AnyArray, FloatArray]:
    """`Oracle.snap`."""
    if max_snap is not None and not (isinstance(max_snap, Real) and max_snap >= 0):
        raise InputError(f"max_snap is {max_snap!r}. It must be a distance, 0 or more.")
    snapper = snapper_of(index, largest_component)
    width, form = len(snapper.axes), f"Pass one ({', '.join(snapper.axes)}) for each point."
    if hasattr(points, "iloc") and (found := snapper.named_columns(list(map(str, getattr(points, "columns", ()))), 1)):
        points = points.iloc[:, found]  # The names of a pandas data frame count for more than their order.
        if doubt := snapper.mismatch(list(map(str, points.columns))):
            warnings.warn(doubt, InputWarning, stacklevel=3)
    try:
        array = np.asarray(points, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"points is not an array of numbers. {form}") from None
    array = array.reshape(0, width) if array.shape == (0,) else array
    if array.shape[-1:] != (width,):
        raise InputError(f"points has shape {array.shape}. {form}")
    shape, flat = array.shape[:-1], array.reshape(-1, width)
    vertices, distances = snapper.snap(flat, max_snap)
    if (vertices < 0).any():
        at = [int(i) for i in np.unravel_index(vertices.argmin(), shape)]
        raise InputError(f"points{at or ''}: {snapper.refusal(flat[vertices.argmin()], max_snap, 'max_snap')}")
    # For a single point, [()] gives scalars.
    return index.ids.labels(vertices).reshape(shape)[()], distances.reshape(shape)[()]
