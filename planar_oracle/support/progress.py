"""How long jobs report their progress. The library is silent; the command line draws bars."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeAlias

Advance: TypeAlias = Callable[[int], object]
# `with progress("encoding", total) as advance: advance(done_since_last_call)`. The total is None if unknown.
Progress: TypeAlias = Callable[[str, int | None], AbstractContextManager[Advance]]


@contextmanager
def silent(phase: str, total: int | None) -> Iterator[Advance]:
    """The `Progress` that shows nothing."""
    yield lambda amount: None
