"""Places in the user's ids: vertices, or rows of source, target and share for places on edges."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.ids import VertexIds
from ...graph.spots import Spots, make_spots, on_edges
from ...support.arrays import AnyArray
from ..index import Index
from .ids import locate

FIELDS = ("edge_source", "edge_target", "share")


def labelled(ids: VertexIds, spots: Spots) -> AnyArray:
    """The inverse of `locate_places`."""
    if not on_edges(spots):
        return np.asarray(ids.labels(spots.ravel())).reshape(spots.shape)
    columns = [labelled(ids, spots["tail"]), labelled(ids, spots["head"]), spots["share"]]
    places = np.empty(spots.shape, [(name, column.dtype) for name, column in zip(FIELDS, columns, strict=True)])
    for name, column in zip(FIELDS, columns, strict=True):
        places[name] = column
    return places


def are_on_edges(values: Any) -> bool:
    names = getattr(getattr(values, "dtype", None), "names", None) or getattr(values, "columns", ())
    return all(any(isinstance(name, str) and name == field for name in names) for field in FIELDS)


def locate_places(index: Index, values: Any, argument: str, on_unknown: str = "error") -> Spots:
    """`locate`, for places on edges too."""
    if isinstance(values, list) and values and are_on_edges(values[0]):
        values = np.array(values)
    if not are_on_edges(values):
        return locate(index.ids, values, argument, on_unknown)
    tail, head = (locate(index.ids, values[name], argument, on_unknown) for name in FIELDS[:2])
    spots = make_spots(tail, head, np.asarray(values["share"], float))
    flat, known = spots.reshape(-1), np.ravel((tail >= 0) & (head >= 0))
    good = known & (flat["share"] >= 0) & (flat["share"] <= 1)
    good[good] = index.graph().find_arcs(flat["tail"][good], flat["head"][good]) >= 0
    if on_unknown == "error" and not good.all():
        raise InputError(f"{argument}[{good.argmin()}] is not an edge of the graph with a share from 0 to 1.")
    flat[~good] = -1
    return spots
