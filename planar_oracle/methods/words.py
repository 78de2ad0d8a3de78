"""The floats in which a file stores distances, and their share of the error budget."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..graph import Graph
from ..support.arrays import AnyArray, FloatArray

PADDING = 16  # words after the last vector of an array, which a vector load may touch (OVERREAD)
_HALF_FROM_EPS = 0.002  # twice a half's rounding error
_EXACT_BELOW_EPS = 1e-12
_SINGLE_FROM_EPS, _SINGLE_SLACK = 1e-4, 2.0**-20  # for sums in float32, of which a query rounds at most eight
_WIDEST_SPREAD = 2.0**200
_SUM_ORDER_NOISE = 2.0**-44


class WordTooNarrowError(Exception):
    """Some distance cannot be stored in this word within the promise."""


@dataclass(frozen=True)
class Word:
    """A stored value x stands for x * unit, and lies between a distance d and factor * d."""

    size: int  # bytes: 2, 4 or 8
    unit: float  # a power of two, so that dividing by it is exact
    factor: float
    lift: float  # answers are multiplied by this, which outweighs any rounding down in the query's own sums

    digits: int = 0  # significant decimal digits to which answers are rounded up; 0 for all

    @property
    def dtype(self) -> np.dtype[np.floating]:
        return np.dtype(f"f{self.size}")

    def sum_bytes(self, largest_sum: float) -> int:
        """The narrowest float in which a query may add these words, if no sum is larger."""
        if self.size == 4 and self.lift > 1 + _SINGLE_SLACK / 2:
            return 4 if largest_sum < 2.0**126 else 8
        return 4 if self.size == 2 or (self.size == 4 and self.factor == 1 and largest_sum < 2**24) else 8

    def encode(self, distances: FloatArray) -> AnyArray:
        """Round up to words. Raises WordTooNarrowError if that costs more than `factor`."""
        scaled = distances / self.unit
        words = rounded_up(scaled, self.dtype)
        if np.any(words > self.factor * scaled):
            raise WordTooNarrowError
        return words


def rounded_up(values: FloatArray, dtype: np.dtype[np.floating]) -> AnyArray:
    """The least floats of `dtype` that are not below `values`, none of which is negative."""
    with np.errstate(over="ignore"):
        words = values.astype(dtype)
    # The next float up has the next bit pattern.
    words.view(f"u{dtype.itemsize}")[...] += words < values
    return words


def digits_for(eps: float) -> int:
    """Two more than eps has zeros, or 0 for all. Rounding up to those takes at most a tenth of eps."""
    return 0 if eps < _EXACT_BELOW_EPS else 2 + math.ceil(-math.log10(eps) - 1e-9)


def words_to_try(graph: Graph, eps: float) -> Iterator[Word]:
    """Words from the narrowest that might keep the promise to the widest, which always does."""
    lightest = float(graph.weight.min(where=graph.weight > 0, initial=math.inf))
    scale = 2.0 ** math.floor(math.log2(lightest)) if lightest < math.inf else 1.0

    digits = 0 if graph.integral else digits_for(eps)  # Whole answers stay whole.
    last_digit = 10.0 ** (1 - digits) if digits else 0.0

    def approximate(size: int, unit: float, slack: float) -> Word:
        # Half the slack covers the query's rounding upwards, and half the lift itself.
        return Word(size, unit, (1 + eps) / (1 + 2 * slack) / (1 + last_digit), 1 + slack, digits)

    # Past this spread of weights no narrow word could serve, and dividing by its unit might overflow.
    narrow = graph.weight.max(where=graph.weight < math.inf, initial=0) <= _WIDEST_SPREAD * scale
    # Each unit puts the lightest edge low in the word's normal range.
    if narrow and eps >= _HALF_FROM_EPS:
        yield approximate(2, scale * 2.0**14, _SINGLE_SLACK)
    if narrow and eps >= _EXACT_BELOW_EPS:
        yield approximate(4, scale * 2.0**64, _SINGLE_SLACK if eps >= _SINGLE_FROM_EPS else 2.0**-48)
    if eps >= _EXACT_BELOW_EPS:
        yield approximate(8, 1.0, 2.0**-48)
    elif graph.integral:
        yield Word(4, 1.0, 1.0, 1.0)
        yield Word(8, 1.0, 1.0, 1.0)
    else:
        # Sums of the same weights in another order differ in their last bits, and should still share a pattern.
        yield Word(8, 1.0, 1 + _SUM_ORDER_NOISE, 1.0)
