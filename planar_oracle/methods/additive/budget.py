"""Sharing out the additive error. docs/paper.md derives the sum."""

import math
from dataclasses import dataclass

_LEAST_UNITS = 64
_ROUNDED_DISTANCES = 4  # each end to its leaf's portal, and that portal to the separator's


@dataclass(frozen=True)
class Budget:
    """An answer across a separator exceeds the distance by at most

        2 * portal_radius + (4 + 4 * fillings) * dense_radius + (2 * leaf_tolerance + 2 * tolerance + 4) * unit

    where `fillings` counts the times that holes were filled on the way down.
    """

    unit: float  # a power of two. Patterns, offsets and tables are whole multiples of it.
    portal_radius: float  # the paper's tau
    dense_radius: float
    leaf_tolerance: int  # units; the paper's delta, for the patterns of a leaf
    tolerance: int  # units; the same for the patterns of an ancestor, which decides the size of T3

    @classmethod
    def of(cls, error: float, fillings: int) -> "Budget":
        if error == 0:
            return cls(1.0, 0.0, 0.0, 0, 0)  # Only a component of diameter 0 is allowed no error.
        unit = 2.0 ** math.floor(math.log2(error / _LEAST_UNITS))
        units = error / unit - _ROUNDED_DISTANCES
        leaf_tolerance, tolerance = int(0.08 * units), int(0.18 * units)
        rest = (units - 2 * leaf_tolerance - 2 * tolerance) * unit
        return cls(unit, 0.4 * rest / 2, 0.6 * rest / (4 + 4 * fillings), leaf_tolerance, tolerance)
