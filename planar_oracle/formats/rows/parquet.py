"""Parquet tables. Import this through `table.open_table`, which names the extra if pyarrow is missing."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ...errors import InputError, printable, quoted
from ...graph.ids import TextColumn
from ...support.arrays import AnyArray, FloatArray, OffsetArray
from . import numerals
from .base import BaseTable
from .layout import SAMPLE_ROWS
from .rows import Rows, as_objects
from .source import Source

BATCH_ROWS, BATCH_BYTES = 1 << 15, 4 << 20


@dataclass(frozen=True)
class Batch:
    """A `Block` of typed columns."""

    records: Any  # a pyarrow.RecordBatch
    line: OffsetArray  # row numbers, from 1
    source: Source

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, rows: slice) -> Batch:
        return replace(self, records=self.records[rows], line=self.line[rows])

    def take(self, rows: AnyArray) -> Batch:
        return replace(self, records=_taken(self.records, rows), line=self.line[rows])

    def cell(self, row: int, position: int) -> str:
        return self[row : row + 1]._texts(position)[0]

    def column(self, position: int) -> TextColumn:
        if pa.types.is_floating((array := self._array(position)).type):
            values = _values(array)
            if (rounded := np.isfinite(values) & (abs(values) >= _exact_below(values))).any():
                row = int(rounded.argmax())
                cause = f"vertex {quoted(self.cell(row, position))} was saved as a float and may have lost digits."
                raise self.source.error(self.line[row], cause)
        if pa.types.is_decimal(array.type):
            with suppress(pa.ArrowInvalid):  # Unless some have fractions, 2.000 is the integer 2.
                return _as_column(array.cast(pa.decimal256(76, 0)).cast(pa.large_string()))
        return self._texts(position)

    def integers(self, position: int) -> AnyArray | None:
        array = self._array(position)
        return _values(array) if pa.types.is_integer(array.type) and not array.null_count else None

    def numbers(self, position: int) -> tuple[FloatArray, NDArray[np.uint8]]:
        array = self._array(position)
        if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
            return _values(array.cast(pa.float64(), safe=False)), np.zeros(len(array), np.uint8)
        texts = self._texts(position)
        return numerals.floats(texts.data, texts.start, texts.end)

    def values(self, position: int) -> AnyArray:
        array = self._array(position)
        if pa.types.is_integer(array.type) and array.null_count:
            return np.ma.array(_values(array.fill_null(0)), mask=np.asarray(array.is_null()))
        if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
            return _values(array)
        return as_objects(self._texts(position))

    def as_text(self) -> Rows:
        remedy = " Write Parquet, with -o FILE.parquet."
        return Rows.from_columns([self._texts(i, remedy) for i in range(self.records.num_columns)], self.line)

    def _array(self, position: int) -> Any:
        array = self.records.column(position)
        return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array

    def _texts(self, position: int, remedy: str = "") -> TextColumn:
        array = self._array(position)
        try:
            return _as_column(_as_strings(array))
        except pa.ArrowException:
            name, kind = quoted(self.records.schema.names[position]), printable(str(array.type)[:60])
            raise self.source.error(None, f"column {name} holds {kind}, not text or numbers.{remedy}") from None


class ParquetTable(BaseTable):
    has_header = True

    def __init__(self, source: Source, choice: Sequence[str]) -> None:
        super().__init__(source, choice)
        source.unit = "row"
        file = source.random_access()
        self._size = file.seek(0, os.SEEK_END)
        with self._reading():
            # With a buffer, a row group is read a page at a time, however large it is.
            options = {"buffer_size": 1 << 18, "pre_buffer": False, "page_checksum_verification": True}
            self._file = pq.ParquetFile(file, coerce_int96_timestamp_unit=_int96_unit(file), **options)
            self.schema, metadata = self._file.schema_arrow, self._file.metadata
            self.names, self.width, self.row_count = self.schema.names, len(self.schema), int(metadata.num_rows)
            size = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
        self._batch_rows = max(1, min(BATCH_ROWS, BATCH_BYTES * self.row_count // max(size, 1)))

    def blocks(self) -> Iterator[Batch]:
        done = 0
        for batch in self._batches(self._batch_rows):
            done += len(batch)
            self.source.reached(self._size * done // max(self.row_count, done, 1))
            if batch := _without_empty_rows(batch):
                yield batch
        if done != self.row_count:
            raise self._damaged(f"it declares {self.row_count:,} rows and has {done:,}")

    def first_cells(self, column: int) -> list[str]:
        first = next(self._batches(SAMPLE_ROWS), None)
        try:
            cells = [] if first is None else list(first.values(column).astype(str))
        except InputError:  # a list or a geometry, say
            return []
        return [f"{cell} s" for cell in cells] if pa.types.is_duration(self.schema.types[column]) else cells

    def holds_numbers(self, column: int) -> bool:
        kind = self.schema.types[column]
        return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or super().holds_numbers(column))

    @property
    def may_have_empty_rows(self) -> bool:
        """By the file's statistics. Such rows are left out."""
        groups = map(self._file.metadata.row_group, range(self._file.metadata.num_row_groups))
        counts = ([group.column(i).statistics for i in range(group.num_columns)] for group in groups)
        return any(all(column is not None and column.null_count for column in group) for group in counts)

    def is_plain(self, column: int) -> bool:
        kind = self.schema.types[column]
        opaque = "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType)
        return _is_uuid(kind) or not (pa.types.is_nested(kind) or opaque)

    def _batches(self, rows: int) -> Iterator[Batch]:
        line = 1
        with self._reading():
            for records in self._file.iter_batches(rows, use_threads=False):
                records.validate(full=True)
                yield Batch(records, np.arange(line, line := line + len(records)), self.source)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pa.ArrowException, OSError, ValueError) as error:
            raise self._damaged(printable(str(error).strip()[:120])) from None

    def _damaged(self, detail: str) -> InputError:
        return self.source.error(None, f"this is not Parquet, or it is cut off or damaged ({detail}).")


def arrow_numbers(values: AnyArray) -> Any:
    """As an Arrow array, with null for NaN or a mask. `pyarrow.array` would import pandas, which is slow to load."""
    valid = pa.py_buffer(
        np.packbits(np.asarray(values == values) & ~getattr(values, "mask", np.False_), bitorder="little")
    )
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [valid, data])


def _int96_unit(file: BinaryIO) -> str:
    """Spark's timestamps overflow nanoseconds outside 1677 to 2262, so those are kept only where they are in use."""
    fine, coarse = (pq.ParquetFile(file, coerce_int96_timestamp_unit=unit) for unit in ("ns", "us"))
    names = [column.name for column in fine.schema if column.physical_type == "INT96" and column.path == column.name]
    in_use = False
    for pair in (
        zip(*(f.iter_batches(columns=names, use_threads=False) for f in (fine, coarse)), strict=True) if names else ()
    ):
        for columns in zip(*(batch.columns for batch in pair), strict=True):
            nanoseconds, microseconds = (_values(column.cast(pa.int64()).fill_null(0)) for column in columns)
            if np.any(nanoseconds // 1000 != microseconds):
                return "us"
            in_use |= bool(np.any(nanoseconds % 1000))
    return "ns" if in_use else "us"


def _taken(records: Any, rows: AnyArray) -> Any:
    columns, positions = [], arrow_numbers(rows)
    for column in records.columns:
        try:
            columns.append(column.take(positions))
        except pa.ArrowNotImplementedError:  # Arrow cannot yet pick among views, but can join runs of them.
            runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
            columns.append(pa.concat_arrays([column.slice(run[0] if len(run) else 0, len(run)) for run in runs]))
    return pa.RecordBatch.from_arrays(columns, schema=records.schema)


def _is_uuid(kind: Any) -> bool:
    return getattr(kind, "extension_name", "") == "arrow.uuid"


def _as_strings(array: Any) -> Any:
    if _is_uuid(array.type):
        return pa.array([value and str(value) for value in array.to_pylist()], pa.large_string())
    return _float_texts(array) if pa.types.is_floating(array.type) else array.cast(pa.large_string())


def _as_column(texts: Any) -> TextColumn:
    _, offsets, data = (texts := texts.fill_null("") if texts.null_count else texts).buffers()
    bounds = np.frombuffer(offsets, np.int64, len(texts) + 1, 8 * texts.offset)
    return TextColumn(np.frombuffer(data or b"", np.uint8), bounds[:-1], bounds[1:])


def _values(array: Any) -> AnyArray:
    """Integers without nulls, or floats with NaN for null."""
    return np.asarray(array.to_numpy(zero_copy_only=False)) if array.null_count else np.from_dlpack(array)


def _exact_below(values: AnyArray) -> float:
    """From here on, floats of this width skip some integers."""
    return 2.0 ** (int(np.finfo(values.dtype).nmant) + 1)


def _float_texts(array: Any) -> Any:
    """Whole numbers in full, as pandas makes floats of any integer column with a gap; null for NaN."""
    values = _values(array)
    whole = (values == np.floor(values)) & (abs(values) < _exact_below(values))
    as_integers = arrow_numbers(np.where(whole, values, 0).astype(np.int64)).cast(pa.large_string())
    if whole.all():
        return as_integers
    return pc.if_else(whole, as_integers, arrow_numbers(values).cast(pa.large_string()))


def _without_empty_rows(batch: Batch) -> Batch:
    columns = batch.records.columns
    if not columns or not all(column.null_count for column in columns):
        return batch
    return batch.take(np.flatnonzero(np.any([np.asarray(column.is_valid()) for column in columns], axis=0)))
