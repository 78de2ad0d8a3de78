"""Writes the rows of a table, with columns added, as CSV or Parquet."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ...graph.ids import TextColumn
from ...support.arrays import AnyArray
from ...support.atomic import PathLike, replacing
from ...support.extras import require
from .base import BaseTable, Block
from .columns import named
from .endings import PARQUET_SUFFIXES, check_ending, compressing
from .rows import Rows
from .text import NOT_UTF8, has_stray_bytes
from .writer import Writer, as_texts

_ROWS_AT_ONCE = 1 << 16


class Output(NamedTuple):
    file: BinaryIO
    name: str = "-"  # Its ending chooses the format.
    spreadsheet: bool = False
    on_disk: bool = False  # rather than a screen or a pipe


@contextmanager
def file_output(
    name: str, inputs: Sequence[PathLike], besides_csv: Sequence[str], spreadsheet: bool = False
) -> Iterator[Output]:
    """A file that appears once the block ends without an error, compressed as its name says."""
    with replacing(name, inputs) as partial:
        check_ending(name, besides_csv)
        with partial.open("wb") as file, compressing(file, name) as compressed:
            yield Output(compressed, name, spreadsheet, file.seekable())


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


def write_columns(output: Output, columns: Mapping[str, AnyArray]) -> None:
    """A table of our own making. Its last column holds numbers, none negative."""
    if output.name.lower().endswith(PARQUET_SUFFIXES):
        parquet = require("pyarrow.parquet", "parquet", "writing Parquet")
        from .parquet_writing import arrow_table

        parquet.write_table(arrow_table(columns), output.file, write_page_checksum=True)
        return
    *others, last = columns.values()
    output.file.write(csv_header(list(columns), output.spreadsheet))
    for start in range(0, len(last), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        rows = Rows.from_columns([as_texts(values[part]) for values in others], np.arange(len(last[part])))
        output.file.write(rows.to_csv(len(others), last[part].astype(np.float64), output.spreadsheet))


def csv_header(names: Sequence[str], spreadsheet: bool) -> bytes:
    cells, width = TextColumn.from_strings(names), np.array([len(names)])
    row = Rows(cells.data, cells.start, cells.end, np.array([0, len(names)]), width, np.zeros(1, np.int64))
    return row.to_csv(len(names), np.array([np.nan]), spreadsheet)[: -len(",\n")] + b"\n"
