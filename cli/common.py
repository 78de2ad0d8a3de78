"""Options and displays that several subcommands share."""

import sys
from typing import Any

import click

from planar_oracle.support.progress import Progress, bars, silent

threads_option = click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="Threads to use.  [default: one per core]"
)
quiet_option = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no summary.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
oracle_argument = click.argument("oracle", type=click.Path(readable=False))


def terminal_progress(quiet: bool) -> Progress:
    """Bars on standard error, if that is a terminal."""
    return silent if quiet or not sys.stderr.isatty() else bars


def size_text(count: float) -> str:
    """A count of bytes, as people read it."""
    for unit, size in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count:.0f} B"


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def graph_text(figures: dict[str, Any]) -> str:
    """The "graph" part of an oracle's description, in words."""
    edges, component = counted(figures["edges"], "edge"), "component"
    if figures["directed"]:
        edges, component = f"{edges} ({figures['one_way_arcs']:,} one-way)", "strongly connected component"
    return f"{counted(figures['vertices'], 'vertex', 'vertices')}, {edges}, {counted(figures['components'], component)}"
