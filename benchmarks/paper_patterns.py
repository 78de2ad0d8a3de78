"""How many patterns the files of `additive` store at their top separator, as eps falls."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from planar_oracle import build
from planar_oracle.graph.generate import grid
from planar_oracle.jobs.index import Index
from planar_oracle.methods.additive.budget import Budget


class Count(NamedTuple):
    portals: int
    steps: int  # the g of `lm:pattern-bound`: neighbouring portals are at most g times delta apart
    patterns: int  # of the side that has more

    @property
    def bound(self) -> int:
        """For the paper's own patterns: Sauer and Shelah's, for VC dimension 3 over (k - 1)(2g + 1) indices."""
        return sum(math.comb((self.portals - 1) * (2 * self.steps + 1), size) for size in range(4))


def count_patterns(side: int, epsilons: Sequence[float]) -> Iterator[Count]:
    """For a square grid with random weights."""
    matrix, budget = grid(side, side).graph.to_scipy(), Budget.of(1, 0)
    steps = math.ceil(2 * budget.portal_radius / (budget.tolerance * budget.unit))
    for eps in epsilons:
        with TemporaryDirectory() as folder:
            build(matrix, Path(folder, "oracle.h5"), eps, method="additive").close()
            with Index(Path(folder, "oracle.h5")) as index:
                top, portals = index.arrays["tree/regions"][1], int(index.arrays["tree/portals"][1])
                yield Count(portals, steps, int(max(top["first_count"], top["second_count"])))
