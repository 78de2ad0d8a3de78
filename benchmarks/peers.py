"""The other ways to get a distance. All of them are exact."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planar_oracle.graph import Graph
from planar_oracle.support.arrays import AnyArray

from .contest import NEAR, RANDOM, TWO_THREADS, Absent, Contestant, Timer, timer
from .directed import write_dimacs
from .meter import Usage, metered
from .workload import Workload

_DIJKSTRA_PAIRS = 3
_PANDANA_PAIRS = 20_000
_PANDANA_MESH_EDGES = 100_000


def scipy_dijkstra(work: Workload) -> Contestant:
    """SciPy cannot stop at a target, so a pair costs one whole search."""
    sources = work.random[0, :_DIJKSTRA_PAIRS]
    search = partial(dijkstra, work.graph.to_scipy(), indices=sources)
    return Contestant("SciPy Dijkstra", {RANDOM: timer(search, len(sources))})


def pandana(work: Workload) -> Contestant:
    """A contraction hierarchy, built from arrays in memory."""
    if work.graph.edge_count > max(2 * work.graph.vertex_count, _PANDANA_MESH_EDGES):
        raise Absent("pandana: it is made for roads, and its build on a mesh this large takes many minutes.")
    network, _, seconds = pandana_network(work.graph)
    from threadpoolctl import ThreadpoolController

    usage = Usage(seconds)
    pools = ThreadpoolController()

    def answer(pairs: AnyArray, threads: int) -> None:
        with pools.limit(limits=threads, user_api="openmp"):
            network.shortest_path_lengths(*pairs)

    random, near = work.random[:, :_PANDANA_PAIRS], work.near[:, :_PANDANA_PAIRS]
    trials = {RANDOM: (random, 1), NEAR: (near, 1), TWO_THREADS: (random, 2)}
    timers = {trial: timer(partial(answer, *arguments), random.shape[1]) for trial, arguments in trials.items()}
    return Contestant("pandana", timers, usage)


def pandana_network(graph: Graph) -> tuple[Any, Any, float]:
    """The network; the position of each vertex, which serves as both x and y; and the seconds that it took."""
    try:
        import pandas as pd
        from pandana import Network
    except ImportError as error:
        raise Absent(f"pandana: {error}. Install the bench extra.") from error
    tail, head, weight = graph.edges()
    place = pd.Series(np.arange(graph.vertex_count, dtype=float))  # Any distinct positions snap to themselves.
    started = time.perf_counter()
    with stdout_to_stderr():
        network = Network(place, place, pd.Series(tail), pd.Series(head), pd.DataFrame({"weight": weight}))
    return network, place, time.perf_counter() - started


class Hc2lPrograms(NamedTuple):
    index_program: Path | None
    query_program: Path | None  # draws its own random pairs, and times them itself
    pairs_program: Path | None  # like the query program, but for the pairs of 1-based vertices in its argument


def hc2l(work: Workload, programs: Hc2lPrograms, folder: Path) -> Contestant:
    """Hierarchical Cut Labelling."""
    graph, (index_program, query_program, pairs_program) = work.graph, programs
    if index_program is None or query_program is None:
        raise Absent("HC2L: give the paths of its programs as HC2L_INDEX and HC2L_QUERY.")
    if not graph.integral or graph.weight.min(initial=1) < 1 or graph.weight.max(initial=1) >= 2**31:
        raise Absent("HC2L: it takes only whole weights from 1 to 2^31.")
    arcs, index = folder / "hc2l.gr", folder / "hc2l.index"
    write_dimacs(graph, arcs)
    try:
        usage = metered([index_program], arcs, index)
    except subprocess.CalledProcessError as error:
        raise Absent(f"HC2L: {index_program} failed on this graph.") from error

    def query(*command: Path) -> float:
        with index.open("rb") as file:
            output = subprocess.run(command, stdin=file, capture_output=True, text=True, check=True).stdout
        if not (timing := re.search(r"ran (\d+) \w+ queries in ([\d.e+-]+)s", output)):
            raise RuntimeError(f"{command[0]} printed no timing: {output!r}")
        return float(timing[2]) / int(timing[1])

    timers: dict[str, Timer] = {RANDOM: partial(query, query_program)}
    if pairs_program:
        np.savetxt(folder / "hc2l.pairs", work.near.T + 1, fmt="%d")
        timers[NEAR] = partial(query, pairs_program, folder / "hc2l.pairs")
    return Contestant("HC2L", timers, usage, index.stat().st_size)


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keeps what compiled code prints out of the report."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
