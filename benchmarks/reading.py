"""`python -m benchmarks.reading`: the speed and memory of reading graphs, and of answering files of pairs."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from math import isqrt
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

import click
import numpy as np

from planar_oracle import Oracle
from planar_oracle.formats.graphs import read_graph
from planar_oracle.graph import generate
from planar_oracle.support.arrays import AnyArray

from . import ours
from .__main__ import DATA, GRAPHS
from .contest import timer
from .meter import metered

Line: TypeAlias = tuple[str, str, str]  # what was measured, the figure, and its target
BATCH, SINGLE_CALLS = 1_000_000, 100_000


@click.command()
@click.option("--data", envvar="PDO_DATA", default=DATA, type=Path, help="The folder that holds NY.")
@click.option("--graph", type=Path, help="A graph to query in place of NY.")
@click.option("--edges", envvar="EDGES", default=1_000_000, type=click.IntRange(min=100))
@click.option("--pairs", envvar="PAIRS", default=10_000_000, type=click.IntRange(min=1))
@click.option("--rounds", envvar="ROUNDS", default=5, type=click.IntRange(min=1))
def main(data: Path, graph: Path | None, edges: int, pairs: int, rounds: int) -> None:
    """Print a Markdown table. Each time is the best of some rounds, in which the rivals take turns."""
    if not (graph := graph or data / GRAPHS["NY"]).is_file():
        raise click.ClickException(f"{graph} is not a file. Set PDO_DATA to the folder of graphs, or pass --graph.")
    click.echo(f"| best of {rounds} | measured | target |\n|---|---|---|")
    with TemporaryDirectory() as folder:
        for lines in (_reading(Path(folder), edges, rounds), _querying(Path(folder), graph, pairs, rounds)):
            for line in lines:
                click.echo(f"| {' | '.join(line)} |")


def _reading(folder: Path, edges: int, rounds: int) -> Iterator[Line]:
    """From the text of a grid with random weights to the finished graph."""
    small, large = folder / "small.txt", folder / "large.txt"
    counts = [_write_grid(small, edges), _write_grid(large, 10 * edges)]
    loadtxt, *seconds = _best(rounds, partial(np.loadtxt, small), *(partial(read_graph, p) for p in (small, large)))
    ratio = f"{seconds[0] / loadtxt:.2f} times `numpy.loadtxt`"
    yield f"reading {counts[0]:,} edges", f"{seconds[0]:.3f} s, {ratio}", "at most 1.5 times"
    program = "import sys; from planar_oracle.formats.graphs import read_graph; list(map(read_graph, sys.argv[1:]))"
    idle, *peaks = (
        metered([sys.executable, "-c", program, *paths]).peak_bytes or 0 for paths in ([], [small], [large])
    )
    for count, time, peak in zip(counts, seconds, peaks, strict=True):
        yield f"each of {count:,} edges", f"{time / count * 1e9:.0f} ns, {(peak - idle) / count:.0f} bytes", "linear"


def _querying(folder: Path, graph_file: Path, pairs: int, rounds: int) -> Iterator[Line]:
    graph, random = read_graph(graph_file).graph, np.random.default_rng(0)
    tail, head, weight = graph.edges()
    # Ids in the same order give the same oracle, so only their look-up differs.
    ids = {"dense": np.arange(graph.vertex_count), "sparse": np.sort(random.integers(2**62, size=graph.vertex_count))}
    for name, labels in ids.items():
        _write(folder / "edges.csv", labels[tail], labels[head], weight)
        ours.build(folder / "edges.csv", folder / f"{name}.h5", 0.01)
    ends = random.choice(np.union1d(tail, head), (2, pairs))
    _write(folder / "pairs.csv", *ends)
    yield from _file_to_file(folder / "dense.h5", folder / "pairs.csv", pairs, rounds)
    with Oracle(folder / "dense.h5") as dense, Oracle(folder / "sparse.h5") as sparse:
        sources, targets = ends[:, :SINGLE_CALLS].tolist()
        (seconds,) = _best(rounds, lambda: list(map(dense.distance, sources, targets)))
        yield "one `Oracle.distance` call", f"{seconds / len(sources) * 1e9:,.0f} ns", "at most 1,000 ns"
        batch = ends[:, :BATCH]
        labelled = (dense, ids["dense"][batch]), (sparse, ids["sparse"][batch])
        jobs = (partial(oracle.distances, u, v, threads=1) for oracle, (u, v) in labelled)
        by_dense, by_sparse = (time / batch.shape[1] * 1e9 for time in _best(rounds, *jobs))
    yield "a pair in a batch, dense ids", f"{by_dense:.0f} ns", ""
    yield (
        "a pair in a batch, sparse 64-bit ids",
        f"{by_sparse:.0f} ns, {by_sparse / by_dense:.2f} times dense",
        "at most 1.5 times",
    )


def _file_to_file(oracle: Path, pairs: Path, count: int, rounds: int) -> Iterator[Line]:
    runs = [metered([ours.PDO, "query", oracle, pairs, "-o", pairs.with_name("out.csv")]) for _ in range(rounds)]
    rate, peak = count / min(run.seconds for run in runs), max(run.peak_bytes or 0 for run in runs)
    yield f"`pdo query`, {count:,} CSV pairs, file to file", f"{rate / 1e6:.1f} million rows/s", "at least 4 million"
    # Opening checks the whole file, or else random pairs touch nearly all of it.
    yield "its peak memory beside the map", f"{(peak - oracle.stat().st_size) / 1e6:.0f} MB", "at most 300 MB"


def _best(rounds: int, *jobs: Callable[[], object]) -> list[float]:
    return [min(times) for times in zip(*([timer(job)() for job in jobs] for _ in range(rounds)), strict=True)]


def _write_grid(path: Path, edges: int) -> int:
    side = isqrt(edges // 2) + 1
    tail, head, weight = generate.grid(side, side, max_weight=100_000).graph.edges()
    _write(path, tail, head, weight / 100, delimiter=" ")
    return len(tail)


def _write(path: Path, *columns: AnyArray, delimiter: str = ",") -> None:
    form = delimiter.join(["{}"] * len(columns)) + "\n"
    with path.open("w") as file:
        for start in range(0, len(columns[0]), BATCH):
            file.writelines(map(form.format, *(column[start : start + BATCH].tolist() for column in columns)))


if __name__ == "__main__":
    main()
