"""Sharing out the additive error. docs/paper.md derives the sum."""

import math
from dataclasses import dataclass

_LEAST_UNITS = 64
_ROUNDED_DISTANCES = 4  # each end to its leaf's portal, and that portal to the separator's
_PORTAL_SHARE = 0.6  # of what patterns and rounding leave. A separator's portals are stored, and dense ones are not.
_LEAF_SHARE = 0.45  # The rest covers labels that are rounded: a millionth of at most 2^19 errors.


@dataclass(frozen=True)
class Budget:
    """An answer across a separator exceeds the distance by at most

        2 * portal_radius + (4 + 4 * fillings) * dense_radius + (2 * leaf_tolerance + 2 * tolerance + roundings) * unit

    where `fillings` counts the times that holes were filled on the way down. Within a leaf that is filled once more,
    it is at most 4 * fillings * dense_radius + 4 * leaf_radius, and the rounding of the leaf's oracle.
    """

    unit: float  # a power of two. Patterns, offsets and tables are whole multiples of it.
    portal_radius: float  # the paper's tau
    dense_radius: float
    leaf_tolerance: int  # units; the paper's delta, for the patterns of a leaf
    tolerance: int  # units; the same for the patterns of an ancestor, which decides the size of T3
    roundings: int  # of distances, each by up to a unit
    leaf_radius: float

    @classmethod
    def of(cls, error: float, fillings: int, whole: bool = False) -> "Budget":
        if error == 0:
            return cls(1.0, 0.0, 0.0, 0, 0, 0, 0.0)  # Only a component of diameter 0 is allowed no error.
        unit = 2.0 ** math.floor(math.log2(error / _LEAST_UNITS))
        # Whole distances are whole units of 1, with nothing rounded.
        unit, roundings = (1.0, 0) if whole and unit <= 1 else (unit, _ROUNDED_DISTANCES)
        units = error / unit - roundings
        leaf_tolerance, tolerance = int(0.08 * units), int(0.18 * units)
        rest = (units - 2 * leaf_tolerance - 2 * tolerance) * unit
        dense_radius = (1 - _PORTAL_SHARE) * rest / (4 + 4 * fillings)
        leaf_radius = (_LEAF_SHARE * error - 4 * fillings * dense_radius) / 4
        return cls(unit, _PORTAL_SHARE * rest / 2, dense_radius, leaf_tolerance, tolerance, roundings, leaf_radius)
