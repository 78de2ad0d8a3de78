"""The public face of an oracle file."""

import os
from contextlib import suppress
from typing import Any, NoReturn, Self, TypeGuard

import numpy as np

from .errors import InputError, UnknownVertexError, printable, quoted
from .graph.ids import RangeIds, VertexIds
from .jobs.index import Index
from .jobs.nearest import NearestFinder
from .jobs.routes import Router
from .methods.kernel import RangeQuery
from .support.arrays import AnyArray, FloatArray, IndexArray
from .support.atomic import PathLike


class Oracle:
    """Distances between the vertices of one graph, read from a memory-mapped file.

    An oracle is immutable: threads may share it, and it survives a fork. It pickles as its path.

    >>> with Oracle("oracle.h5") as oracle:
    ...     oracle.distance(1, 2)
    803.0
    """

    def __init__(self, path: PathLike, *, check: bool = False) -> None:
        """Open a file that `build` or `pdo build` wrote. Raises OracleFileError if it is not a sound oracle.

        A file of up to 256 MiB is always compared with its checksums. With `check`, so is a larger one.
        """
        self._index: Index | None = Index(path)
        if check:
            self._index.check()
        self._router: Router | None = Router(self._index)
        self._path = os.path.abspath(path)
        ids = self._index.ids
        self._range_query = (
            RangeQuery(self._index.reader, ids.first, ids.count)
            if isinstance(ids, RangeIds) and not self._index.splits
            else None
        )

    def distance(self, u: object, v: object) -> float:
        """The distance from one id to another, within the promise; `inf` if no path joins them.

        Raises UnknownVertexError for an id that is not in the graph.
        """
        quick = self._range_query
        if quick is not None and (found := quick.distance(u, v)) is not None:
            return found
        index = self._index or self._closed()
        return index.distance(*_locate_pair(index.ids, u, v))

    def distances(self, sources: object, targets: object, threads: int | None = None) -> FloatArray:
        """The distance of each pair of ids, as float64.

        `sources` and `targets` are arrays or sequences that broadcast together, so either may be a single id.
        Large batches use `threads` threads: by default, one for each core.
        """
        index = self._index or self._closed()
        if _is_integer_array(sources) and _is_integer_array(targets) and sources.shape == targets.shape:
            with suppress(UnknownVertexError):  # The general way, below, names it.
                return index.answer_integers(sources.ravel(), targets.ravel(), threads).reshape(sources.shape)
        ends = _locate(index.ids, sources, "sources"), _locate(index.ids, targets, "targets")
        try:
            first, second = np.broadcast_arrays(*ends)
        except ValueError:
            raise InputError(
                f"sources has shape {ends[0].shape} and targets {ends[1].shape}. Give one target for each source."
            ) from None
        return index.answer(first.ravel(), second.ravel(), threads).reshape(first.shape)

    def matrix(self, sources: object, targets: object = None, *, threads: int | None = None) -> FloatArray:
        """The distance from each source to each target, as (sources, targets). By default, targets are the sources."""
        index = self._index or self._closed()
        rows = _locate(index.ids, sources, "sources")
        columns = rows if targets is None else _locate(index.ids, targets, "targets")
        return index.matrix(rows.ravel(), columns.ravel(), threads).reshape(rows.shape + columns.shape)

    def nearest(
        self,
        sources: object,
        facilities: object,
        k: int = 1,
        within: float | None = None,
        *,
        reverse: bool = False,
        threads: int | None = None,
    ) -> tuple[AnyArray, FloatArray]:
        """The `k` nearest facilities of each source: their positions in `facilities`, and their distances.

        Both are (sources, k), nearest first. Where fewer are in reach, the rest are `len(facilities)` and `inf`.
        With `reverse`, distances are from the facility to the source.
        """
        index = self._index or self._closed()
        rows, columns = _locate(index.ids, sources, "sources"), _locate(index.ids, facilities, "facilities")
        positions, distances = NearestFinder(index, columns.ravel(), k, within, reverse, threads).find(rows.ravel())
        return positions.reshape(*rows.shape, k), distances.reshape(*rows.shape, k)

    def snap(
        self, points: object, *, max_snap: float | None = None, largest_component: bool = False
    ) -> tuple[AnyArray, FloatArray]:
        """The id of the vertex nearest to each (x, y) or (lon, lat), and the distance to it: metres on the globe.

        Raises InputError for a point farther than `max_snap` from any vertex, or by default far outside the map.
        """
        from .jobs.snapping import snap_points  # It imports SciPy.

        return snap_points(self._index or self._closed(), points, max_snap, largest_component)

    def path(self, u: object, v: object) -> list[int | str]:
        """The ids along a route from `u` to `v`, both included; empty if no path joins them.

        Each step is an edge, and the route's length is within the promise. The first call decodes the graph.
        """
        return list(self.route(u, v)["vertex"].tolist())

    def route(self, u: object, v: object) -> dict[str, AnyArray]:
        """`path` as columns: "vertex", "distance" so far and, from OpenStreetMap, "metres" and "seconds" so far."""
        router = self._router or self._closed()
        found = router.route(*_locate_pair(router.index.ids, u, v))
        return {"vertex": router.index.ids.labels(found.vertices), "distance": found.distances, **found.measures}

    def close(self) -> None:
        """Release the file. Queries that are running in other threads finish first."""
        self._range_query = self._index = None
        self._router = None

    def _closed(self) -> NoReturn:
        raise InputError(f"{printable(self._path)} has been closed. Open it again with Oracle(path).")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (self._path,)

    def __repr__(self) -> str:
        return f"Oracle({self._path!r})"


def _is_integer_array(values: object) -> TypeGuard[AnyArray]:
    return type(values) is np.ndarray and values.dtype.kind in "iu"


def _locate_pair(ids: VertexIds, u: object, v: object) -> tuple[int, int]:
    source, target = ids.locate(u), ids.locate(v)
    if source < 0 or target < 0:
        raise UnknownVertexError(f"vertex {quoted(str(u if source < 0 else v))} is not in the graph.")
    return source, target


def _locate(ids: VertexIds, values: Any, argument: str) -> IndexArray:
    """The vertices of `values`. Raises UnknownVertexError, naming the first unknown id and where it stands."""
    if hasattr(values, "__next__"):
        values = list(values)
    vertices = ids.locate_all(values)
    if vertices.min(initial=0) >= 0:
        return vertices
    position = [int(i) for i in np.argwhere(np.atleast_1d(vertices) < 0)[0][: vertices.ndim]]
    culprit = np.asarray(values) if hasattr(values, "__array__") else values
    for i in position:
        culprit = (culprit if isinstance(culprit, np.ndarray) else list(culprit))[i]
    raise UnknownVertexError(f"{argument}{position or ''}: vertex {quoted(str(culprit))} is not in the graph.")
