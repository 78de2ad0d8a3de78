"""planar-oracle, through its command and its public API."""

import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from planar_oracle import Oracle
from planar_oracle.jobs.index import Index
from planar_oracle.jobs.verify import verify
from planar_oracle.support.arrays import AnyArray

from .contest import IMPORTS, NEAR, RANDOM, START_UP, TWO_THREADS, Contestant, Timer, timer
from .meter import Usage, metered
from .workload import Workload

PDO = Path(sys.executable).with_name("pdo")
VERIFIED_PAIRS = 30_000
_COMPACT_PAIRS = 65_536


def build(graph: Path, oracle: Path, eps: float, *flags: str) -> Usage:
    return metered([PDO, "build", graph, "-o", oracle, "--eps", str(eps), "--quiet", *flags])


def contestant(path: Path, usage: Usage, index: Index, work: Workload) -> Contestant:
    ids, accuracy = index.ids, verify(index, min(work.random.shape[1], VERIFIED_PAIRS))
    timers = _batches(path, ids.labels(work.random), ids.labels(work.near))
    timers[START_UP] = _process([PDO, "query", path], ",".join(map(str, ids.labels(work.random[:, 0]))) + "\n")
    timers[IMPORTS] = _process([sys.executable, "-c", "import numpy, h5py, click"], "")
    return Contestant("planar-oracle", timers, usage, path.stat().st_size, accuracy)


def variant(name: str, graph: Path, eps: float, flags: Sequence[str], folder: Path, work: Workload) -> Contestant:
    """An oracle of a graph with the same vertices, built with other settings."""
    usage = build(graph, path := folder / f"{name}.h5", eps, *flags)
    count = _COMPACT_PAIRS if "compact" in flags else None
    with Index(path) as index:
        timers = _batches(path, *(index.ids.labels(pairs[:, :count]) for pairs in (work.random, work.near)))
        accuracy = verify(index, min(work.random.shape[1], VERIFIED_PAIRS))
    return Contestant(f"planar-oracle, {name}", timers, usage, path.stat().st_size, accuracy)


def _batches(path: Path, random: AnyArray, near: AnyArray) -> dict[str, Timer]:
    oracle = Oracle(path)
    trials = {RANDOM: (random, 1), NEAR: (near, 1), TWO_THREADS: (random, 2)}
    return {
        trial: timer(partial(oracle.distances, pairs[0], pairs[1], threads=threads), pairs.shape[1])
        for trial, (pairs, threads) in trials.items()
    }


def _process(command: list[str | Path], stdin: str) -> Timer:
    return timer(partial(subprocess.run, command, input=stdin.encode(), stdout=subprocess.DEVNULL, check=True))
