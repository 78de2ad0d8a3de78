"""What is measured of each contestant, and how the turns are taken."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from planar_oracle.jobs.verify import Report

from .meter import Usage

Timer: TypeAlias = Callable[[], float]  # runs a trial once, and gives seconds per pair
RANDOM, NEAR, TWO_THREADS = "random pairs", "near pairs", "random, 2 threads"
START_UP, IMPORTS = "one pair as a process", "imports as a process"


class Absent(Exception):
    """A peer cannot take part. The message says why."""


@dataclass
class Contestant:
    name: str
    timers: dict[str, Timer]  # by trial
    build: Usage | None = None
    file_bytes: int | None = None
    accuracy: Report | None = None
    best: dict[str, float] = field(default_factory=dict)  # by trial


def timer(work: Callable[[], object], pairs: int = 1) -> Timer:
    def run() -> float:
        started = time.perf_counter()
        work()
        return (time.perf_counter() - started) / pairs

    return run


def take_turns(contestants: Sequence[Contestant], rounds: int) -> None:
    """Keep each trial's best time. Every round runs every trial, so that a noisy spell hits all alike."""
    for _ in range(rounds):
        for contestant in contestants:
            for trial, run in contestant.timers.items():
                contestant.best[trial] = min(run(), contestant.best.get(trial, math.inf))
