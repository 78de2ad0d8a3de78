"""Edge lists in Parquet, under the same rules as those in text."""

from ..rows.columns import parse_choice
from ..rows.source import Source
from ..rows.table import open_parquet
from .base import GraphInput, ReadOptions
from .edge_list import USAGE, find_columns, read_edges
from .size_limit import check_size


def read(source: Source, options: ReadOptions) -> GraphInput:
    table = open_parquet(source, parse_choice(options.columns, (2, 3), USAGE))
    check_size(source.name, options, edges=table.row_count)
    return read_edges(table, find_columns(table, options), options)
