"""`pdo query`: distances for a table of pairs, or at a prompt."""

import sys
from contextlib import ExitStack
from typing import Any, get_args

import click

from planar_oracle.atomic import replacing
from planar_oracle.index import Index
from planar_oracle.pairs import answer_pairs
from planar_oracle.pairs.lookup import OnUnknown, Unknown
from planar_oracle.tables.source import open_source
from planar_oracle.tables.writing import Output

from .common import counted, terminal_progress, threads_option


@click.command()
@click.argument("oracle", type=click.Path())
@click.argument("pairs", type=click.Path(allow_dash=True), required=False)
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    metavar="FILE",
    help="Write here, not to the screen. A name that ends in .parquet gets Parquet.",
)
@click.option("--columns", metavar="SRC,DST", help="The columns of the pair, by name or by position from 1.")
@click.option("--encoding", metavar="NAME", help="The encoding of PAIRS, such as cp1252, if it is not Unicode.")
@click.option(
    "--on-unknown",
    type=click.Choice(get_args(OnUnknown)),
    default="error",
    show_default=True,
    help="At a row with an unknown or missing vertex: stop, leave it out, or leave its distance empty.",
)
@click.option(
    "--spreadsheet", is_flag=True, help="In CSV, put ' before text that a spreadsheet would run as a formula."
)
@click.option("--check", is_flag=True, help="First compare the whole oracle with its checksums, whatever its size.")
@threads_option
def query(oracle: str, pairs: str | None, output: str | None, spreadsheet: bool, check: bool, **options: Any) -> None:
    """Find the distance of each pair of vertices.

    PAIRS is a text or Parquet table. Each row is written back with the distance as its last column: inf if there is
    no path. With - or no PAIRS, reads standard input; on a terminal, no PAIRS opens a prompt.

    \b
    Example:
      pdo query oracle.h5 pairs.csv -o distances.csv
      pdo query oracle.h5 trips.parquet --on-unknown empty -o distances.parquet
      echo "1 2" | pdo query oracle.h5
    """
    with ExitStack() as stack:
        index = stack.enter_context(Index(oracle))
        if check:
            index.check()
        if pairs is None and output is None and sys.stdin.isatty() and sys.stdout.isatty():
            from .prompt import Prompt

            Prompt(index).run()
            return
        if output is None or output == "-":
            # Under PYTHONUNBUFFERED, `sys.stdout.buffer` may write only part of a block.
            out = stack.enter_context(open(sys.stdout.fileno(), "wb", closefd=False))
        else:
            inputs = (oracle, "/dev/stdin" if pairs is None or pairs == "-" else pairs)
            out = stack.enter_context(open(stack.enter_context(replacing(output, inputs)), "wb"))
        # A bar would mingle with rows on the screen, and would outlast its use in a pipeline.
        progress = terminal_progress(quiet=not out.seekable() or (pairs in (None, "-") and not sys.stdin.seekable()))
        source = stack.enter_context(open_source(pairs or "-", progress, "answering", live=True))
        unknown = answer_pairs(index, source, Output(out, output or "-", spreadsheet), **options)
    report_unknown(unknown, options["on_unknown"])


def report_unknown(unknown: Unknown, on_unknown: OnUnknown) -> None:
    if unknown.rows:
        rows = counted(unknown.rows, "row")
        action = f"skipped {rows}" if on_unknown == "skip" else f"gave no distance for {rows}"
        click.echo(f"Warning: {action} with an unknown or missing vertex. The first: {unknown.first}", err=True)
