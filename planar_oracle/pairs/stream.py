"""Reads pairs a block at a time, and writes each row back with its distance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..tables.base import BaseTable, Block
from ..tables.columns import parse_choice
from ..tables.pipeline import map_blocks
from ..tables.source import Source
from ..tables.table import open_table
from ..tables.writing import Output, open_writer
from .lookup import OnUnknown, Unknown, locate_cell, locate_rows

if TYPE_CHECKING:
    from ..index import Index

USAGE = "SRC,DST"


def answer_pairs(
    index: Index,
    source: Source,
    output: Output,
    *,
    columns: str | None = None,
    encoding: str | None = None,
    on_unknown: OnUnknown = "error",
    threads: int | None = None,
) -> Unknown:
    """Write each row with its distance, in order. A bad row raises InputError once those before it are written."""
    choice = parse_choice(columns, (2,), USAGE)
    table = open_table(source, encoding, choice, lambda cell: locate_cell(index.ids, cell) >= 0)
    ends, total = _end_columns(table), Unknown()
    with open_writer(output, table, {"distance": float}) as writer:

        def answer(block: Block) -> tuple[Any, InputError | None, Unknown]:
            found = locate_rows(index.ids, table, block, ends, on_unknown)
            distances = index.answer(found.vertices[0], found.vertices[1], threads=1)
            return *writer.encode(found.block, [found.spread(distances)]), found.unknown

        for encoded, error, unknown in map_blocks(answer, table, threads):
            writer.write(encoded)
            if error := error or (unknown.first if on_unknown == "error" else None):
                raise error
            total = total.plus(unknown)
    return total


def _end_columns(table: BaseTable) -> list[int]:
    if table.width == 1:
        raise table.error("a pair is two vertices, but this table has one column.")
    return (table.width and table.chosen()) or (table.named_ends(USAGE) if table.names else [0, 1])
