"""How long jobs report their progress. The library is silent unless it is asked for bars."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeAlias

Advance: TypeAlias = Callable[[int], object]
# `with progress("encoding", total) as advance: advance(done_since_last_call)`. The total is None if unknown.
Progress: TypeAlias = Callable[[str, int | None], AbstractContextManager[Advance]]


def unheeded(amount: int) -> None:
    """The `Advance` that tells nobody."""


@contextmanager
def silent(phase: str, total: int | None) -> Iterator[Advance]:
    """The `Progress` that shows nothing."""
    yield unheeded


@contextmanager
def bars(phase: str, total: int | None) -> Iterator[Advance]:
    """The `Progress` that draws on standard error."""
    from threading import Event, Thread

    from tqdm import tqdm

    # Phases count different things, so a bar shows only the share done.
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}" if total else "{desc}: {elapsed}"
    with tqdm(desc=phase, total=total, bar_format=layout, leave=False, dynamic_ncols=True) as bar:
        done = Event()

        def keep_clock_running() -> None:
            while not done.wait(0.5):
                bar.refresh()

        (clock := Thread(target=keep_clock_running, daemon=True)).start()
        try:
            yield bar.update
        finally:
            done.set()
            clock.join()
