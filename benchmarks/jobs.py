"""`python -m benchmarks.jobs`: matrices, nearest facilities and routes on NY, each against its target."""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
from scipy.sparse.csgraph import dijkstra

from planar_oracle import Oracle
from planar_oracle.graph import Graph
from planar_oracle.jobs.index import Index
from planar_oracle.support.arrays import AnyArray

from . import ours
from .__main__ import DATA, GRAPHS
from .contest import Absent, Timer, timer
from .meter import metered
from .peers import stdout_to_stderr

_PDO = Path(sys.executable).with_name("pdo")
_COUNT = click.IntRange(min=1)


@click.command()
@click.option("--data", envvar="PDO_DATA", default=DATA, type=Path, help="The folder of the named graphs.")
@click.option("--eps", envvar="EPS", default=0.01)
@click.option("--side", envvar="SIDE", default=20_000, type=_COUNT, help="Of the matrix.")
@click.option("--facilities", envvar="FACILITIES", default=1_000, type=_COUNT)
@click.option("--rounds", envvar="ROUNDS", default=5, type=_COUNT)
def main(data: Path, eps: float, side: int, facilities: int, rounds: int) -> None:
    """Print a Markdown table."""
    if not (source := data / GRAPHS["NY"]).is_file():
        raise click.ClickException(f"{source} is not a file. Set PDO_DATA to the folder of graphs.")
    random = np.random.default_rng(0)
    click.echo(f"NY at eps {eps:g}.\n\n| job | planar-oracle | against | result | target |\n|---|---:|---|---:|---:|")
    with TemporaryDirectory() as folder:
        ours.build(source, path := Path(folder, "oracle.h5"), eps)
        with Index(path) as index, Oracle(path) as oracle:
            graph = index.graph()
            ids = index.ids.labels(np.arange(graph.vertex_count))
            _matrix_speed(oracle, random.choice(ids, (2, min(side, 2_000))), random.choice(ids, (2, 10**6)), rounds)
            _matrix_memory(path, random.choice(ids, side))
            _nearest(path, graph, ids, random.choice(len(ids), facilities, replace=False))
            for count in (10, facilities, 20_000):
                _nearest_beside_scipy(oracle, graph, ids, random.choice(len(ids), count, replace=False), rounds)
            _paths(oracle, graph, random.choice(ids, (200, 2)), rounds)


def _row(*cells: str) -> None:
    click.echo(f"| {' | '.join(cells)} |")


def _best(rounds: int, *timers: Timer) -> list[float]:
    """Each round runs every timer, so that a noisy spell hits all alike."""
    return [min(times) for times in zip(*([run() for run in timers] for _ in range(rounds)), strict=True)]


def _listed(path: Path, ids: AnyArray) -> Path:
    np.savetxt(path, ids, "%d")
    return path


def _matrix_speed(oracle: Oracle, ends: AnyArray, pairs: AnyArray, rounds: int) -> None:
    side = ends.shape[1]
    matrix = timer(partial(oracle.matrix, ends[0], ends[1], threads=1), side**2)
    cell, pair = _best(rounds, matrix, timer(partial(oracle.distances, pairs[0], pairs[1], 1), pairs.shape[1]))
    job = f"a cell of {side:,} by {side:,}, one thread"
    _row(job, f"{cell * 1e9:.1f} ns", f"a random pair in a batch: {pair * 1e9:.1f} ns", f"{pair / cell:.1f}x", "3x")


def _matrix_memory(oracle: Path, ids: AnyArray) -> None:
    out = oracle.with_name("matrix.npy")
    seconds, peak = metered([_PDO, "matrix", oracle, _listed(oracle.with_name("places"), ids), "-o", out])
    out.unlink()
    job = f"`pdo matrix`, {len(ids):,} by {len(ids):,} to .npy"
    _row(job, f"{seconds:.2f} s", "", f"peak {(peak or 0) / 1e6:,.0f} MB", "1,000 MB")


def _nearest(oracle: Path, graph: Graph, ids: AnyArray, facilities: AnyArray) -> None:
    """Ours is a whole process that reads and writes files; pandana's starts and ends in memory. Both use every core."""
    tables = _listed(oracle.with_name("sources"), ids), _listed(oracle.with_name("facilities"), ids[facilities])
    seconds, _ = metered([_PDO, "nearest", oracle, *tables, "-o", (out := oracle.with_name("nearest.csv"))])
    job = f"`pdo nearest`, {len(ids):,} sources and {len(facilities):,} facilities"
    try:
        # pandana needs a radius, and is given the least that serves every source.
        network, search = _pandana_seconds(graph, facilities, np.loadtxt(out, delimiter=",", usecols=-1).max() + 1)
    except Absent as reason:
        _row(job, f"{seconds:.2f} s", f"skipped {reason}", "-", "1x")
    else:
        against = f"pandana: {network:.2f} s for its network, {search:.2f} s for facilities and query"
        _row(job, f"{seconds:.2f} s", against, f"{(network + search) / seconds:.1f}x", "1x")


def _nearest_beside_scipy(oracle: Oracle, graph: Graph, ids: AnyArray, facilities: AnyArray, rounds: int) -> None:
    search = timer(partial(dijkstra, graph.to_scipy(), indices=facilities, min_only=True, return_predecessors=True))
    scipy, *times = _best(rounds, search, *(timer(partial(oracle.nearest, ids, ids[facilities], k)) for k in (1, 5)))
    for k, seconds, target in zip((1, 5), times, ("2x", "10x"), strict=True):
        job = f"`Oracle.nearest`, every vertex to {k} of {len(facilities):,} facilities"
        _row(job, f"{seconds:.3f} s", f"one SciPy search: {scipy:.3f} s", f"{seconds / scipy:.1f}x its time", target)


def _pandana_seconds(graph: Graph, facilities: AnyArray, radius: float) -> tuple[float, float]:
    try:
        import pandas as pd
        from pandana import Network
    except ImportError as error:
        raise Absent(f"pandana: {error}. Install the bench extra.") from error
    tail, head, weight = graph.edges()
    place = pd.Series(np.arange(graph.vertex_count, dtype=float))  # Any distinct positions snap to themselves.
    made = []

    def contract() -> None:
        made.append(Network(place, place, pd.Series(tail), pd.Series(head), pd.DataFrame({"weight": weight})))

    def search() -> None:
        made[0].set_pois("facility", radius, 1, place[facilities], place[facilities])
        made[0].nearest_pois(radius, "facility", num_pois=1, include_poi_ids=True)

    with stdout_to_stderr():
        return timer(contract)(), timer(search)()


def _paths(oracle: Oracle, graph: Graph, pairs: AnyArray, rounds: int) -> None:
    first = timer(partial(oracle.path, *pairs[0]))()  # It decodes the graph, as `to_scipy` does for SciPy.
    routes = timer(lambda: [oracle.path(u, v) for u, v in pairs.tolist()], len(pairs))
    sources = np.linspace(0, graph.vertex_count - 1, 5, dtype=int)
    route, search = _best(rounds, routes, timer(partial(dijkstra, graph.to_scipy(), indices=sources), len(sources)))
    against = f"one SciPy Dijkstra: {search * 1e3:.1f} ms"
    _row("`Oracle.path`, a random pair", f"{route * 1e3:.2f} ms", against, f"{search / route:.1f}x", "20x")
    _row("the first `Oracle.path`", f"{first * 1e3:.2f} ms", against, f"{search / first:.1f}x", "-")


if __name__ == "__main__":
    main()
