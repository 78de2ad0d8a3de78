"""`pdo snap`: the nearest vertex of each point."""

from contextlib import ExitStack
from typing import Any

import click

from planar_oracle.index import Index
from planar_oracle.pairs.facilities import write_snapped
from planar_oracle.pairs.places import Places, Reading
from planar_oracle.tables.source import open_source

from .common import oracle_argument
from .tabular import TABLE, open_output, output_option, progress_beside, report_unknown, snap_options, table_options


@click.command()
@oracle_argument
@click.argument("table", metavar="[POINTS]", type=TABLE, default="-")
@output_option()
@click.option("--columns", metavar="X,Y", help="The columns of the point, by name or by position from 1.")
@snap_options
@table_options
def snap(
    oracle: str, table: str, output: str | None, spreadsheet: bool, check: bool, threads: int | None, **reading: Any
) -> None:
    """Find the nearest vertex of each point.

    POINTS is a text or Parquet table of x and y, or of longitude and latitude. Each row is written back with its
    vertex and the distance to it. With - or no POINTS, reads standard input.

    \b
    Example:
      pdo snap oracle.h5 homes.csv --max-snap 250 --on-unknown empty -o snapped.csv
    """
    with ExitStack() as stack:
        index = stack.enter_context(Index(oracle))
        if check:
            index.check()
        out = open_output(stack, output, spreadsheet, oracle, table)
        source = stack.enter_context(open_source(table, progress_beside(out, table), "snapping", live=True))
        unknown = write_snapped(index, Places(index, source, Reading(points=True, **reading)), out, threads)
    report_unknown(unknown, reading["on_unknown"])
