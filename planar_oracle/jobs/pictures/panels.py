"""The panels of a picture. Each function does the work that can fail, and returns what is left to draw."""

from collections.abc import Callable, Sequence
from typing import BinaryIO, NamedTuple

import numpy as np
from matplotlib import colormaps, style
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...errors import quoted
from ...support.arrays import AnyArray, FloatArray
from ...support.progress import Progress
from ..index import Index
from ..routes import Route
from ..verify import verify
from .levels import parting_levels, separator_levels
from .maps import FAINT, Map

_LEVEL_COLOURS = ("#16161d", "#d7191c", "#f28e1c", "#1a9850", "#2166d1", "#9b59c7")
_ACCENT = "#d7191c"
_BANDS = 20  # of distance, at most
_BINS = 50
_PANEL_INCHES = 6.4
# Agg refuses a line with too many cells unless it is drawn in chunks.
_STYLE = {"agg.path.chunksize": 20_000, "axes.titlesize": 11, "svg.hashsalt": "pdo"}


class Panel(NamedTuple):
    draw: Callable[[Axes], None]
    shape: float = 0.6  # height over width


def save(panels: Sequence[Panel], file: BinaryIO, file_format: str) -> None:
    rows, columns = (2, 2) if len(panels) == 4 else (1, len(panels))
    size = _PANEL_INCHES * columns, (_PANEL_INCHES * max(panel.shape for panel in panels) + 0.9) * rows
    with style.context(["default", _STYLE]):
        figure = Figure(size, layout="constrained")
        for panel, axes in zip(panels, figure.subplots(rows, columns, squeeze=False).flat, strict=True):
            panel.draw(axes)
        figure.savefig(file, format=file_format, dpi=200 if len(panels) == 1 else 150)


def separators(chart: Map, index: Index) -> Panel:
    """The top levels only: deeper ones would cover the map."""
    vertices, arrays = index.method == "patterns", index.arrays
    with index.trusting():
        levels = separator_levels(arrays) if vertices else parting_levels(index.method, arrays, chart.tail, chart.head)
        if vertices and index.splits:  # An id is in the highest separator that has one of its vertices.
            by_id = np.full(len(index.ids), 2**32 - 1, np.uint32)
            np.minimum.at(by_id, index.network().owners(), levels.astype(np.uint32))
            levels = by_id.view(np.int32)
    depth = int(levels.max(initial=-1)) + 1
    colours = _LEVEL_COLOURS[:depth]
    title = "Separators" if vertices else "Edges between regions" + " of the selector" * (index.method == "scales")

    def draw(axes: Axes) -> None:
        chart.frame(axes, f"{title}: the top {len(colours)} of {depth} levels" if depth else f"{title}: none")
        chart.draw_edges(axes, slice(None), FAINT)
        for level, colour in reversed(list(enumerate(colours))):
            size = (2.5 + 3 * chart.line_width) * 0.86**level
            if vertices:
                axes.plot(*chart.xy[levels == level].T, "o", color=colour, markersize=size * 1.3, markeredgewidth=0)
            else:
                chart.draw_edges(axes, levels == level, colour, size / 2)
        if depth:
            _key(axes, ListedColormap(colours), Normalize(-0.5, len(colours) - 0.5), "level", range(len(colours)))

    return Panel(draw, chart.shape)


def distances(chart: Map, index: Index, source: int) -> Panel:
    n = len(index.ids)
    answers = index.answer(np.full(n, source, np.int32), np.arange(n, dtype=np.int32))
    bounds = np.asarray(MaxNLocator(_BANDS).tick_values(0, answers[np.isfinite(answers)].max(initial=0) or 1))
    middle = (answers[chart.tail] + answers[chart.head]) / 2
    bands = np.searchsorted(bounds[1:], middle)  # What cannot be reached falls beyond the last.
    colours = [*colormaps["turbo"](np.linspace(0.06, 0.97, len(bounds) - 1))]

    def draw(axes: Axes) -> None:
        chart.frame(axes, f"Distance from {_name(index, source)}")
        for band, colour in enumerate([*colours, FAINT]):
            chart.draw_edges(axes, bands == band, colour, 1.3 * chart.line_width)
        chart.mark(axes, source)
        _key(axes, ListedColormap(colours), Normalize(0, bounds[-1]), "distance")

    return Panel(draw, chart.shape)


def route(chart: Map, index: Index, found: Route) -> Panel:
    source, target = found.vertices[[0, -1]]
    xy = chart.xy[found.vertices]

    def draw(axes: Axes) -> None:
        chart.frame(axes, f"Route from {_name(index, source)} to {_name(index, target)}: length {found.length:,.10g}")
        chart.draw_edges(axes, slice(None), FAINT)
        axes.plot(*xy[~np.isnan(xy[:, 0])].T, color=_ACCENT, linewidth=2.2)
        chart.mark(axes, source)
        chart.mark(axes, target, "s")

    return Panel(draw, chart.shape)


def errors(index: Index, progress: Progress) -> Panel:
    """In the promise's own terms: a length if that is additive, and otherwise a share of the distance."""
    factor, additive = index.promise
    batches: list[AnyArray] = []

    def observe(true: FloatArray, answers: FloatArray) -> None:
        batches.append(answers - true if additive else 100 * (answers / true - 1))

    report = verify(index, progress=progress, observe=observe)
    found, promised = np.concatenate(batches), additive or 100 * (factor - 1)
    found = found[np.isfinite(found)]
    span = found.min(initial=0), max(found.max(initial=promised), 0 if promised else 1e-6)
    counts, bounds = np.histogram(found, _BINS, span)

    def draw(axes: Axes) -> None:
        axes.set_title(f"Error of {len(found):,} pairs; {report.violations:,} break the promise", loc="left")
        axes.stairs(counts, bounds, fill=True, color="#7fa8e6")
        axes.axvline(promised, color=_ACCENT, linestyle="--", label=f"promised: {promised:,.4g}")
        if len(found):
            axes.set(yscale="log", ylim=(0.7, 5 * counts.max()))
            axes.axvline(found.max(), color="black", linestyle=":", label=f"worst: {found.max():,.4g}")
            axes.axvline(found.mean(), color="black", linewidth=1, label=f"mean: {found.mean():,.4g}")
        axes.set(xlabel="answer less true distance" + ("" if additive else ", in % of the distance"), ylabel="pairs")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="upper center", framealpha=1)

    return Panel(draw)


def _key(axes: Axes, colours: Colormap, scale: Normalize, label: str, ticks: range | None = None) -> None:
    key = ScalarMappable(scale, colours)
    axes.figure.colorbar(key, ax=axes, location="bottom", label=label, ticks=ticks, shrink=0.7, aspect=40, pad=0.01)


def _name(index: Index, vertex: int) -> str:
    label = index.ids.label(vertex)
    return quoted(label, 20) if isinstance(label, str) else str(label)
