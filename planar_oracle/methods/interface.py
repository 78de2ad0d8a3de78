"""What every method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple, Protocol, TypedDict

from ..arrays import FloatArray, IndexArray, NamedArrays
from ..errors import InputError
from ..parallel import thread_count
from ..store import Attributes

METHODS = ("patterns",)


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


class Level(TypedDict):
    """Totals over the nodes at one depth of a method's decomposition."""

    level: int
    nodes: int
    portals: int
    patterns: int
    tables: int


class Kernel(Protocol):
    """Answers pairs of vertex numbers, from any thread. Raises ValueError if the arrays are inconsistent."""

    def distance(self, source: int, target: int, /) -> float: ...

    def answer(self, sources: IndexArray, targets: IndexArray, out: FloatArray, /) -> None: ...


class Reader(NamedTuple):
    """A method's view of an open file."""

    kernel: Kernel
    levels: Callable[[], list[Level]]
