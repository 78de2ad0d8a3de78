"""Writes the rows of a table, with columns added, as CSV or Parquet."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import AnyArray
from ..errors import InputError
from ..extras import require
from ..ids import TextColumn
from .base import BaseTable, Block
from .columns import named
from .endings import PARQUET_SUFFIXES
from .join import number_text
from .rows import Rows
from .text import NOT_UTF8, has_stray_bytes


class Output(NamedTuple):
    file: BinaryIO
    name: str = "-"  # Its ending chooses the format.
    spreadsheet: bool = False
    on_disk: bool = False  # rather than a screen or a pipe


class Writer(ABC):
    """Blocks are encoded on any thread, and then written in order."""

    def __init__(self, table: BaseTable) -> None:
        self._table = table

    def encode(self, block: Block, added: Sequence[AnyArray]) -> tuple[Any, InputError | None]:
        """What to `write` for these rows, up to the first that is not UTF-8, and the error for that one.

        `added` has an array for each added column: integers, `str` objects, or floats. NaN or a mask leaves
        a cell empty.
        """
        if (encoded := self._encode(block, added)) is not None:
            return encoded, None

        def first(count: int) -> Any:
            return self._encode(block[:count], [column[:count] for column in added])

        good = bisect_left(range(len(block)), True, key=lambda row: first(row + 1) is None)
        return first(good), self._table.source.error(block.line[good], NOT_UTF8)

    @abstractmethod
    def write(self, encoded: Any) -> None: ...

    @abstractmethod
    def _encode(self, block: Block, added: Sequence[AnyArray]) -> Any:
        """None if some cell is not UTF-8."""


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
def open_writer(output: Output, table: BaseTable, added: Mapping[str, DTypeLike]) -> Iterator[Writer]:
    """`added` has the names and types of the new columns, of which the last is float. A taken name gets a prefix."""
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

        with ParquetWriter(output.file, table, names, list(added.values())) as writer:
            yield writer
    else:
        yield CsvWriter(output, table, names)


def csv_header(names: Sequence[str], spreadsheet: bool) -> bytes:
    cells, width = TextColumn.from_strings(names), np.array([len(names)])
    row = Rows(cells.data, cells.start, cells.end, np.array([0, len(names)]), width, np.zeros(1, np.int64))
    return row.to_csv(len(names), np.array([np.nan]), spreadsheet)[: -len(",\n")] + b"\n"


def as_texts(values: AnyArray) -> TextColumn:
    """Empty for NaN or a mask."""
    if values.dtype.kind in "iu":
        texts = TextColumn.from_integers(np.ma.filled(values, 0))
        return TextColumn(texts.data, texts.start, np.where(np.ma.getmaskarray(values), texts.start, texts.end))
    if values.dtype.kind == "f":
        numbers = np.ma.filled(values, np.nan).tolist()
        return TextColumn.from_strings("-" * (x < 0) + number_text(abs(x)) if x == x else "" for x in numbers)
    return TextColumn.from_strings(np.ma.filled(values, "").tolist())
