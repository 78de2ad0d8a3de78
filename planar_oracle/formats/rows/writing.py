"""Writes the rows of a table, with columns added, as CSV or Parquet."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ...graph.ids import TextColumn
from ...support.arrays import AnyArray
from ...support.extras import require
from .base import BaseTable, Block
from .columns import named
from .endings import PARQUET_SUFFIXES
from .rows import Rows
from .text import NOT_UTF8, has_stray_bytes
from .writer import Writer, as_texts


class Output(NamedTuple):
    file: BinaryIO
    name: str = "-"  # Its ending chooses the format.
    spreadsheet: bool = False
    on_disk: bool = False  # rather than a screen or a pipe


class CsvWriter(Writer):
    def __init__(self, output: Output, table: BaseTable, names: Sequence[str]) -> None:
        super().__init__(table)
        self._output = output
        if table.has_header:
            self.write(csv_header(names, output.spreadsheet))

    def write(self, encoded: bytes) -> None:
        self._output.file.write(encoded)
        self._output.file.flush()

    def _encode(self, block: Block, added: Sequence[AnyArray]) -> bytes | None:
        rows, width = block.as_text(), self._table.width
        if added[:-1]:
            rows = Rows.from_columns([*map(rows.column, range(width)), *map(as_texts, added[:-1])], rows.line)
        text = rows.to_csv(width + len(added) - 1, added[-1], self._output.spreadsheet)
        try:
            return text if text.isascii() or text.decode() else None
        except UnicodeDecodeError:
            return None


@contextmanager
def open_writer(
    output: Output, table: BaseTable, added: Mapping[str, DTypeLike], rows_change: bool
) -> Iterator[Writer]:
    """`added` has the names and types of the new columns, of which the last is float. A taken name gets a prefix.

    `rows_change` says that rows may be left out or repeated.
    """
    names = table.names if table.has_header else []
    if has_stray_bytes("".join(names)):
        raise table.error(NOT_UTF8)
    names = [*names, *[""] * (table.width - len(names))]
    for name in added:
        while named(names, name):
            name = f"oracle_{name}"
        names.append(name)
    if output.name.lower().endswith(PARQUET_SUFFIXES):
        require("pyarrow.parquet", "parquet", "writing Parquet")
        from .parquet_writing import ParquetWriter

        with ParquetWriter(output.file, table, names, list(added.values()), rows_change) as writer:
            yield writer
    else:
        yield CsvWriter(output, table, names)


def csv_header(names: Sequence[str], spreadsheet: bool) -> bytes:
    cells, width = TextColumn.from_strings(names), np.array([len(names)])
    row = Rows(cells.data, cells.start, cells.end, np.array([0, len(names)]), width, np.zeros(1, np.int64))
    return row.to_csv(len(names), np.array([np.nan]), spreadsheet)[: -len(",\n")] + b"\n"
