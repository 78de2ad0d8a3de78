"""`python -m benchmarks.scale`: the default method as the graph grows and as eps falls."""

import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
import numpy as np
from matplotlib.figure import Figure

from planar_oracle.jobs.index import Index
from planar_oracle.jobs.verify import verify

from . import ours
from .contest import timer
from .paper import FIGURES, print_table

_PAIRS, _ROUNDS, _VERIFIED_PAIRS = 1_000_000, 5, 1_000
_EPS = (0.5, 0.1, 0.03, 0.01, 0.003, 0.001, 0)


class Run(NamedTuple):
    graph: str
    eps: float
    vertices: int
    file_bytes: int
    build_seconds: float
    peak_bytes: int
    query_seconds: float
    violations: int


@click.command()
@click.option("--figures", envvar="FIGURES", default=FIGURES, type=Path, help="The folder for the picture.")
@click.option("--largest", envvar="LARGEST", default=10_000_000, type=click.IntRange(min=10_000), help="Vertices.")
def main(figures: Path, largest: int) -> None:
    """Build generated towns and a grid. Prints a Markdown table, and draws scale.png."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        by_size = [run for power in (4, 3, 2, 1, 0) for run in _runs(folder, "town", largest // 10**power, [0.01])]
        by_eps = _runs(folder, "town", largest // 40, _EPS)
        runs = [*by_size, *_runs(folder, "grid", round((largest / 10) ** 0.5), [0.01]), *by_eps]
    header = ["graph", "vertices", "eps", "file, MB", "build, s", "per vertex, µs", "peak, MB", "query, ns"]
    print_table("Against n and eps", [*header, "violations"], map(_cells, runs))
    figures.mkdir(parents=True, exist_ok=True)
    _draw(by_size, [run for run in by_eps if run.eps], figures / "scale.png")
    sys.exit(any(run.violations for run in runs))


def _runs(folder: Path, kind: str, size: int, each_eps: Sequence[float]) -> list[Run]:
    graph, oracle, runs = folder / "graph.csv", folder / "oracle.h5", []
    subprocess.run([ours.PDO, "generate", kind, str(max(size, 10)), "-o", graph], check=True)
    for eps in each_eps:
        seconds, peak = ours.build(graph, oracle, eps)
        with Index(oracle) as index:
            pairs = np.random.default_rng(0).integers(len(index.ids), size=(2, _PAIRS), dtype=np.int32)
            query = timer(partial(index.answer, pairs[0], pairs[1], 1), _PAIRS)
            best, violations = min(query() for _ in range(_ROUNDS)), verify(index, _VERIFIED_PAIRS).violations
            runs.append(Run(kind, eps, len(index.ids), oracle.stat().st_size, seconds, peak or 0, best, violations))
    return runs


def _cells(run: Run) -> list[str]:
    tenths = (run.file_bytes / 1e6, run.build_seconds, run.build_seconds / run.vertices * 1e6)
    whole = (run.peak_bytes / 1e6, run.query_seconds * 1e9, run.violations)
    figures = [*(f"{figure:,.1f}" for figure in tenths), *(f"{figure:,.0f}" for figure in whole)]
    return [run.graph, f"{run.vertices:,}", f"{run.eps:g}", *figures]


def _draw(by_size: Sequence[Run], by_eps: Sequence[Run], path: Path) -> None:
    figure = Figure(figsize=(9, 5), layout="constrained")
    sweeps = (
        (by_size, [run.vertices for run in by_size], "vertices, at eps 0.01"),
        (by_eps, [run.eps for run in by_eps], f"eps, at {by_eps[0].vertices:,} vertices"),
    )
    for row, (runs, x, x_label) in zip(figure.subplots(2, 3), sweeps, strict=True):
        measures = {
            "file, bytes per vertex": [run.file_bytes / run.vertices for run in runs],
            "build, s": [run.build_seconds for run in runs],
            "query, ns": [run.query_seconds * 1e9 for run in runs],
        }
        for axes, (y_label, y) in zip(row, measures.items(), strict=True):
            axes.plot(x, y, marker="o")
            axes.set(xscale="log", xlabel=x_label, ylabel=y_label, ylim=(0, 1.1 * max(y)))
            axes.grid(alpha=0.3)
    figure.suptitle("The default method on generated towns")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main()
