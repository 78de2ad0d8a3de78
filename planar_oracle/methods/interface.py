"""What every method takes and gives."""

from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple, Protocol

from ..arrays import FloatArray, IndexArray, NamedArrays
from ..errors import InputError
from ..parallel import thread_count
from ..store import Attributes

METHODS = ("patterns",)
# Every method stores "tree/levels": a row of these totals for each depth of its decomposition.
LEVEL_COLUMNS = ("nodes", "portals", "patterns", "tables")


@dataclass(frozen=True)
class BuildSettings:
    """What the user chose. Raises InputError if it is out of range."""

    eps: float = 0.01
    threads: int | None = None
    method: str = "patterns"
    regime: str = "fast"

    def __post_init__(self) -> None:
        if not isinstance(self.eps, Real) or not 0 <= self.eps < 1:
            raise InputError(f"eps is {self.eps!r}. It must be at least 0 (exact) and less than 1.")
        object.__setattr__(self, "eps", float(self.eps) + 0.0)
        thread_count(self.threads)


class Promise(NamedTuple):
    """For every pair at distance d: d <= answer <= factor * d + additive."""

    factor: float = 1.0
    additive: float = 0.0

    def __str__(self) -> str:
        if self.additive:
            return f"d <= answer <= d + {self.additive:.15g}"
        return "answer = d (exact)" if self.factor == 1 else f"d <= answer <= {self.factor:.15g} * d"


class Built(NamedTuple):
    """A builder's result. Its reader gets `arrays` and `parameters` back."""

    arrays: NamedArrays
    parameters: Attributes
    promise: Promise


class Reader(Protocol):
    """Answers pairs of vertex numbers, from any thread. Raises ValueError if the arrays are inconsistent."""

    def distance(self, source: int, target: int, /) -> float: ...

    def answer(self, sources: IndexArray, targets: IndexArray, out: FloatArray, /) -> None: ...
