"""`pdo query`: distances for a table of pairs, or at a prompt."""

import sys
from contextlib import ExitStack

import click

from planar_oracle.atomic import replacing
from planar_oracle.index import Index
from planar_oracle.pairs import answer_pairs
from planar_oracle.tables.source import open_source

from .common import terminal_progress, threads_option


@click.command()
@click.argument("oracle", type=click.Path())
@click.argument("pairs", type=click.Path(allow_dash=True), required=False)
@click.option("-o", "--output", type=click.Path(allow_dash=True), metavar="FILE", help="Write here, not to the screen.")
@click.option("--columns", metavar="SRC,DST", help="The columns of the pair, by name or by position from 1.")
@click.option("--encoding", metavar="NAME", help="The encoding of PAIRS, such as cp1252, if it is not Unicode.")
@threads_option
def query(
    oracle: str, pairs: str | None, output: str | None, columns: str | None, encoding: str | None, threads: int | None
) -> None:
    """Find the distance of each pair of vertices.

    Writes each row of PAIRS as CSV, with the distance as its last column: inf if there is no path. With - or no
    PAIRS, reads standard input; on a terminal, no PAIRS opens a prompt.

    \b
    Example:
      pdo query oracle.h5 pairs.csv -o distances.csv
      echo "1 2" | pdo query oracle.h5
    """
    with ExitStack() as stack:
        index = stack.enter_context(Index(oracle))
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
        answer_pairs(index, source, out, columns=columns, encoding=encoding, threads=threads)
