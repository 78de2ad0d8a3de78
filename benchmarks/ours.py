"""planar-oracle, through its command and its public API."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from planar_oracle import Oracle
from planar_oracle.ids import VertexIds

from .contest import IMPORTS, NEAR, RANDOM, START_UP, TWO_THREADS, Contestant, Timer, timer
from .meter import Usage, metered
from .workload import Workload

PDO = Path(sys.executable).with_name("pdo")


def build(graph: Path, oracle: Path, eps: float) -> Usage:
    return metered([PDO, "build", graph, "-o", oracle, "--eps", str(eps), "--quiet"])


def contestant(path: Path, usage: Usage, ids: VertexIds, work: Workload) -> Contestant:
    oracle = Oracle(path)
    random, near = ids.labels(work.random), ids.labels(work.near)
    trials = {RANDOM: (random, 1), NEAR: (near, 1), TWO_THREADS: (random, 2)}
    timers = {
        trial: timer(partial(oracle.distances, pairs[0], pairs[1], threads=threads), pairs.shape[1])
        for trial, (pairs, threads) in trials.items()
    }
    timers[START_UP] = _process([PDO, "query", path], f"{random[0, 0]},{random[1, 0]}\n")
    timers[IMPORTS] = _process([sys.executable, "-c", "import numpy, h5py, click"], "")
    return Contestant("planar-oracle", timers, usage, path.stat().st_size)


def _process(command: list[str | Path], stdin: str) -> Timer:
    return timer(partial(subprocess.run, command, input=stdin.encode(), stdout=subprocess.DEVNULL, check=True))
