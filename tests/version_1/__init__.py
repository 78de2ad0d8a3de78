"""Small oracles in version 1 of the format, which every release must open, and the graphs that they hold."""

from pathlib import Path
from typing import NamedTuple

SIDE = 9
VERTICES = SIDE * SIDE + 8
IDS = {
    "range": lambda v: v + 1,
    "signed": lambda v: 1009 * v * v - 5000,
    "unsigned": lambda v: 2**63 + 7 * v - 70,
    "text": lambda v: f"rue-é{v}" + "x" * (v % 11),
}
WEIGHTS = {
    "whole": lambda k: 10 + k % 13,
    "real": lambda k: 0.5 + k % 101 / 64,
    "wide": lambda k: 2.0 ** (k % 23 * 20 - 220),
}


class Kept(NamedTuple):
    method: str
    regime: str
    ids: str
    weights: str
    eps: float
    leaf_size: tuple[int, ...]
    word_bytes: int | None = None  # what the weights and eps lead to

    def __str__(self):
        return f"{self.method}-{self.regime}-{self.ids}"

    @property
    def path(self):
        return Path(__file__).with_name(f"{self}.h5")

    def labels(self):
        return [IDS[self.ids](v) for v in range(VERTICES)]

    def edges(self):
        """A grid with gaps, a pendant tree, a second component and a lone vertex; by arithmetic, so it never drifts."""
        n = SIDE * SIDE
        pairs = [(v, v + 1) for v in range(n) if (v + 1) % SIDE] + [(v, v + SIDE) for v in range(n - SIDE) if v % 7]
        pairs += [(40, n), (n, n + 1), (n, n + 2), (n + 2, n + 3), (n + 4, n + 5), (n + 5, n + 6), (n + 4, n + 6)]
        return [(u, v, WEIGHTS[self.weights](31 * u * u + 17 * v)) for u, v in pairs]


KEPT = [
    Kept("patterns", "fast", "range", "whole", 0.2, (6,), 2),
    Kept("patterns", "fast", "text", "whole", 0, (6,), 4),
    Kept("patterns", "fast", "signed", "real", 0, (6,), 8),
    Kept("patterns", "compact", "unsigned", "real", 0.05, (12,), 2),
    Kept("patterns", "compact", "range", "real", 0.001, (12,), 4),
    Kept("patterns", "compact", "text", "wide", 0.05, (12,), 8),
    Kept("portals", "fast", "signed", "whole", 0.1, (8,), 2),
    Kept("portals", "fast", "range", "wide", 0.1, (8,), 8),
    Kept("portals", "compact", "text", "real", 0.001, (8,), 4),
    Kept("additive", "fast", "text", "whole", 0.3, (30, 8)),
    Kept("additive", "compact", "unsigned", "real", 0.05, (30, 8)),
    Kept("scales", "fast", "range", "whole", 0.5, (24,)),
    Kept("scales", "compact", "signed", "real", 0.5, (24,)),
]
