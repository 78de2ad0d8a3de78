"""The results as Markdown."""

import platform
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

from planar_oracle.jobs.verify import Report
from planar_oracle.support.parallel import thread_count

from .contest import IMPORTS, NEAR, RANDOM, START_UP, TWO_THREADS, Contestant
from .workload import BALL

_TRIALS = (RANDOM, NEAR, TWO_THREADS)


class Result(NamedTuple):
    title: str
    contestants: list[Contestant]  # ours first
    skipped: list[str]


def preamble(eps: float, pairs: int, rounds: int) -> str:
    return (
        f"{_processor()}, {thread_count(None)} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}.\n\n"
        f"eps is {eps:g}. Query times are per pair, on one thread unless stated: the best of {rounds} interleaved "
        f"rounds, with batches of {pairs:,} pairs for planar-oracle. Both ends of a near pair are among the {BALL:,} "
        "vertices closest to a random centre. A build runs once, as a whole process that reads the graph (HC2L's as "
        "plain text); those of pandana and routingkit start from arrays in memory. "
        "In brackets: the figure divided by planar-oracle's.\n"
    )


def section(result: Result) -> str:
    ours = result.contestants[0]
    header = ["", "file", "build", "build peak", *_TRIALS]
    rows = [header, ["---"] + ["---:"] * (len(header) - 1), *(list(_cells(c, ours)) for c in result.contestants)]
    notes = [
        *(f"Stretch of {c.name} {_stretch(c.accuracy)}" for c in result.contestants if c.accuracy),
        f"Two threads: {ours.best[RANDOM] / ours.best[TWO_THREADS]:.2f} times the speed of one.",
        f"One pair through `pdo query`: {_time(ours.best[START_UP])}, "
        f"{ours.best[START_UP] / ours.best[IMPORTS]:.2f} times the import of NumPy, h5py and click.",
        *(f"Skipped {reason}" for reason in result.skipped),
    ]
    table = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([f"### {result.title}", "", *table, "", *(f"- {note}" for note in notes), ""])


def _stretch(report: Report) -> str:
    return (
        f"over {report.pairs:,} pairs: mean {report.mean_stretch:.5f}, worst {report.worst_stretch:.5f}; "
        f"{report.violations:,} violations."
    )


def _figures(contestant: Contestant) -> Sequence[float | None]:
    seconds, peak = contestant.build or (None, None)
    return [contestant.file_bytes, seconds, peak, *map(contestant.best.get, _TRIALS)]


def _cells(contestant: Contestant, ours: Contestant) -> Iterator[str]:
    yield contestant.name
    styles = [_size, _time, _size, *[_time] * len(_TRIALS)]
    for style, figure, our in zip(styles, _figures(contestant), _figures(ours), strict=True):
        if figure is None or our is None:
            yield "-"
        else:
            yield style(figure) if contestant is ours else f"{style(figure)} ({_digits(figure / our)}x)"


def _digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _size(count: float) -> str:
    return f"{_digits(count / 1e6)} MB"


def _time(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{_digits(seconds / size)} {unit}"
    return f"{_digits(seconds * 1e9)} ns"


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    return model[1] if model else platform.processor() or platform.machine()
