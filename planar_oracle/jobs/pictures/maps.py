"""Drawing a graph where its vertices are."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...errors import InputError
from ...graph import Graph
from ...graph.coordinates import Coordinates
from ...support.arrays import AnyArray, FloatArray

FAINT = "#c9cdd3"


class Map:
    """A vertex without a position is left out, with its edges."""

    def __init__(self, coordinates: Coordinates | None, graph: Graph) -> None:
        if coordinates is None or not coordinates.known.any():
            raise InputError(
                "the oracle has no coordinates to draw a map with. Build it again with --coords FILE, "
                "or ask for --error alone."
            )
        self.xy = _flattened(coordinates)
        self.tail, self.head, _ = graph.edges()
        self.line_width = float(np.clip(110 / np.sqrt(len(self.tail) + 1), 0.25, 1.5))  # points
        width, height = np.ptp(self.xy[coordinates.known], axis=0)
        self.shape = float(np.clip(height / width, 0.4, 1.4)) if width else 1.0  # of a panel: height over width

    def frame(self, axes: Axes, title: str) -> None:
        axes.set_title(title, loc="left", parse_math=False)  # Ids are text, whatever dollar signs they hold.
        axes.set_aspect("equal")
        axes.margins(0.02)
        axes.set_axis_off()

    def draw_edges(self, axes: Axes, chosen: AnyArray | slice, color: Any, width: float | None = None) -> None:
        """One broken line, which matplotlib draws many times quicker than a collection."""
        tails, heads = self.xy[self.tail[chosen]], self.xy[self.head[chosen]]
        x, y = np.stack([tails, heads, np.full_like(tails, np.nan)], axis=1).reshape(-1, 2).T
        axes.plot(x, y, color=color, linewidth=width or self.line_width, solid_capstyle="round", rasterized=True)

    def mark(self, axes: Axes, vertex: int, symbol: str = "o") -> None:
        axes.plot(*self.xy[vertex], symbol, markersize=8, color="white", markeredgecolor="black", markeredgewidth=1.5)


def _flattened(coordinates: Coordinates) -> FloatArray:
    """Two axes of one scale. A mesh is seen along its thinnest axis, and the globe from above the map's middle."""
    positions, known = coordinates.positions, coordinates.positions[coordinates.known]
    if not coordinates.lonlat:
        return positions[:, np.sort(np.argsort(np.ptp(known, axis=0))[-2:])]
    middle = np.degrees(np.angle(np.exp(1j * np.radians(known[:, 0])).sum()))
    east = (positions[:, 0] - middle + 180) % 360 - 180
    return np.column_stack([east * np.cos(np.radians(known[:, 1].mean())), positions[:, 1]])
