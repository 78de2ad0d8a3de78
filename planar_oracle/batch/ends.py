"""Places as people type them: an id, or a point that snaps to a vertex."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError, UnknownVertexError, quoted
from ..jobs.index import Index
from ..jobs.routes.router import Route, Router
from .lookup import locate_cell, unknown_vertex


class End(NamedTuple):
    vertex: int
    snap_distance: float | None = None


def locate_end(
    index: Index, text: str, points: bool = False, max_snap: float | None = None, largest_component: bool = False
) -> End:
    if points:
        return _snap(index, text, max_snap, largest_component)
    if (vertex := locate_cell(index.ids, text)) < 0:
        raise UnknownVertexError(unknown_vertex(index.ids, text) + " If it is a point, add --points." * ("," in text))
    return End(vertex)


def route_between(router: Router, source: End, target: End) -> Route:
    """Raises InputError if there is none."""
    route = router.route(source.vertex, target.vertex)
    if not len(route.vertices):
        u, v = (quoted(str(router.index.ids.label(end.vertex))) for end in (source, target))
        remedy = "" if source.snap_distance is None else " Add --largest-component to snap both to one."
        if router.index.directed:
            raise InputError(f"no path leads from the vertex {u} to {v}, along the directions of the arcs.{remedy}")
        raise InputError(f"no path joins the vertices {u} and {v}: they lie in different components.{remedy}")
    return route


def _snap(index: Index, text: str, max_snap: float | None, largest_component: bool) -> End:
    from ..jobs.snapping import snapper_of

    snapper = snapper_of(index, largest_component)
    try:
        point = np.array([float(cell) for cell in text.split(",")]).reshape(len(snapper.axes))
    except ValueError:
        raise InputError(f"{quoted(text)} is not a point. Write it as {','.join(snapper.axes)}.") from None
    (vertex,), (distance,) = snapper.snap(point[None], max_snap)
    if vertex < 0:
        raise InputError(snapper.refusal(point, None, max_snap, "--max-snap"))
    return End(int(vertex), float(distance))
