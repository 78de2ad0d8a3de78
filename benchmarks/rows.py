"""What the tables of `make bench-io` and `make bench-jobs` share."""

from pathlib import Path

import click
import numpy as np

from planar_oracle.support.arrays import AnyArray

from .contest import Timer


def row(*cells: str) -> None:
    click.echo(f"| {' | '.join(cells)} |")


def best_of(rounds: int, *timers: Timer) -> list[float]:
    """Each round runs every timer, so that a noisy spell hits all alike."""
    return [min(times) for times in zip(*([run() for run in timers] for _ in range(rounds)), strict=True)]


def listed(path: Path, ids: AnyArray) -> Path:
    np.savetxt(path, ids, "%d")
    return path
