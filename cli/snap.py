"""`pdo snap`: the nearest vertex of each point."""

from contextlib import ExitStack
from typing import Unpack

import click

from planar_oracle.batch.facilities import write_snapped
from planar_oracle.batch.places import Places
from planar_oracle.formats.rows.source import open_source
from planar_oracle.jobs.index import Index

from .common import oracle_argument
from .flags import TableFlags, reading_of
from .tabular import TABLE, open_output, output_option, progress_beside, report_unknown, snap_options, table_options


@click.command()
@oracle_argument
@click.argument("table", metavar="[POINTS]", type=TABLE, default="-")
@output_option()
@click.option("--columns", metavar="X,Y", help="The columns of the point, by name or by position from 1.")
@snap_options
@table_options
def snap(oracle: str, table: str, output: str | None, **options: Unpack[TableFlags]) -> None:
    """Find the nearest vertex of each point.

    POINTS is a text or Parquet table of x and y, or of longitude and latitude. Each row is written back with its
    vertex and the distance to it. With - or no POINTS, reads standard input.

    \b
    Example:
      pdo snap oracle.h5 homes.csv --max-snap 250 --on-unknown empty -o snapped.csv
    """
    with ExitStack() as stack:
        index = stack.enter_context(Index(oracle))
        if options["check"]:
            index.check()
        out = open_output(stack, output, options["spreadsheet"], oracle, table)
        source = stack.enter_context(open_source(table, progress_beside(out, table), "snapping", live=True))
        unknown = write_snapped(index, Places(index, source, reading_of(options, points=True)), out, options["threads"])
    report_unknown(unknown, options["on_unknown"])
