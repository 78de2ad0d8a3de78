"""`pdo verify`"""

import json
import math
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING

import click

from planar_oracle.errors import quoted

from .common import counted, json_option, oracle_argument, terminal_progress

if TYPE_CHECKING:
    from planar_oracle.jobs.verify import Report


@click.command()
@oracle_argument
@click.option(
    "--pairs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Pairs to check.  [default: 100,000, or all pairs of up to 3,000 vertices]",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="S", help="Chooses the pairs.  [default: 0]")
@json_option
def verify(oracle: str, pairs: int | None, seed: int, as_json: bool) -> None:
    """Check an oracle against Dijkstra's algorithm.

    Checks the checksums, then compares answers for near and far pairs with SciPy's Dijkstra on the stored graph.
    Stretch is an answer divided by the true distance. Exits with status 1 if any answer breaks the promise.

    \b
    Example:
      pdo verify oracle.h5 --pairs 1000000
    """
    from planar_oracle.jobs.index import Index
    from planar_oracle.jobs.verify import verify as compare

    with Index(oracle) as index:
        report = compare(index, pairs, seed, terminal_progress(quiet=False))
        promise = str(index.promise)
    click.echo(_json(report, promise) if as_json else _text(report, promise))
    if report.violations:
        sys.exit(1)


def _stretch(report: "Report") -> dict[str, float]:
    return {"least": report.least_stretch, "mean": report.mean_stretch, "worst": report.worst_stretch}


def _text(report: "Report", promise: str) -> str:
    stretch = ", ".join(f"{name} {value:.6f}" for name, value in _stretch(report).items())
    lines = [
        "checksums   ok",
        f"promise     {promise}",
        f"pairs       {report.pairs:,} ({'all' if report.exhaustive else 'near and far'}), "
        f"{report.unreachable:,} unreachable",
        f"stretch     {stretch if report.stretch_count else 'no pair is at a distance above 0'}",
        f"result      {'FAILED' if report.violations else 'ok'}: {counted(report.violations, 'violation')}",
    ]
    lines += [
        f"  {quoted(str(source))} to {quoted(str(target))}: the distance is {distance!r}, the answer {answer!r}"
        for source, target, distance, answer in report.examples
    ]
    return "\n".join(lines)


def _json(report: "Report", promise: str) -> str:
    fields = {
        "ok": not report.violations,
        "promise": promise,
        "pairs": report.pairs,
        "exhaustive": report.exhaustive,
        "unreachable": report.unreachable,
        "stretch": _finite(_stretch(report)),
        "violations": report.violations,
        "examples": [_finite(example._asdict()) for example in report.examples],
    }
    return json.dumps(fields, indent=2)


def _finite(fields: Mapping[str, object]) -> dict[str, object]:
    """JSON has no infinity and no NaN: they become null."""
    return {key: None if isinstance(v, float) and not math.isfinite(v) else v for key, v in fields.items()}
