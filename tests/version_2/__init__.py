"""Small oracles in version 2 of the format, which every later release must open, and the graphs that they hold."""

from pathlib import Path

import version_1
from version_1 import SIDE

FORBIDDEN = {(1, 10, 11), (20, 21, 22, 31)}


class Kept(version_1.Kept):
    """The kind of id also says what else the file shows: "signed" has a CRS and a closed edge, and "text" direction."""

    @property
    def path(self):
        return Path(__file__).with_name(f"{self}.h5")

    @property
    def directed(self):
        return self.method == "patterns" and self.ids in ("text", "range")

    @property
    def forbidden(self):
        return FORBIDDEN if self.directed and self.ids == "range" else set()

    def arcs(self):
        edges = self.edges()[self.ids == "signed" :]
        if not self.directed:
            return edges + [(v, u, weight) for u, v, weight in edges]
        return edges + [(v, u, weight * (1 + u % 2)) for u, v, weight in edges if (u + v) % 5 or u < SIDE]


KEPT = [
    Kept("patterns", "fast", "range", "whole", 0.2, (6,), 2),
    Kept("patterns", "fast", "text", "whole", 0, (6,), 4),
    Kept("patterns", "fast", "signed", "real", 0, (6,), 8),
    Kept("patterns", "fast", "unsigned", "real", 0.001, (6,), 4),
    Kept("patterns", "balanced", "text", "real", 0.05, (6,), 2),
    Kept("patterns", "compact", "unsigned", "real", 0.05, (12,), 2),
    Kept("patterns", "compact", "range", "real", 0.001, (12,), 4),
    Kept("patterns", "compact", "text", "wide", 0.05, (12,), 8),
    Kept("portals", "fast", "signed", "real", 0.1, (8,), 2),
    Kept("additive", "fast", "text", "whole", 0.3, (24,)),  # with labels in its leaves, as is the next
    Kept("scales", "fast", "unsigned", "whole", 0.5, (24,)),
    Kept("scales", "compact", "text", "real", 0.5, (12,)),
]
