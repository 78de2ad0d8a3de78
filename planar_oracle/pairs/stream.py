"""Reads pairs a block at a time, and writes each row back as CSV with its distance."""

from __future__ import annotations

import csv
import io
from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from ..errors import InputError, UnknownVertexError
from ..parallel import thread_count
from ..tables.columns import named, parse_choice
from ..tables.rows import Rows, cell_text
from ..tables.source import CHUNK_BYTES, Source
from ..tables.table import Table
from ..tables.text import NOT_UTF8
from .lookup import locate_cell, locate_cells, unknown_vertex

if TYPE_CHECKING:
    from ..index import Index

USAGE = "SRC,DST"
MAX_THREADS = 8  # One thread splits the text, and cannot feed more. This also bounds the blocks in memory.


class Answered(NamedTuple):
    """The output for a block, up to its first bad row."""

    text: bytes
    error: InputError | None = None


def answer_pairs(
    index: Index,
    source: Source,
    out: BinaryIO,
    *,
    columns: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> None:
    """Write each row with its distance, in order. A bad row raises InputError once those before it are written."""
    table = Table(source, encoding, parse_choice(columns, (2,), USAGE), lambda cell: locate_cell(index.ids, cell) >= 0)
    ends = _end_columns(table)
    if header := table.layout.header:
        out.write(_header_line(table, header.cells))
        out.flush()

    def answer(rows: Rows) -> Answered:
        return _answer_block(index, table, ends, rows)

    # Reading ahead of a live source would wait for lines that come only after an answer.
    workers = 1 if source.live or len(source.head) < CHUNK_BYTES else min(thread_count(threads), MAX_THREADS)
    for text, error in map(answer, table.blocks()) if workers == 1 else _ahead(answer, table.blocks(), workers):
        out.write(text)
        out.flush()
        if error:
            raise error


def _end_columns(table: Table) -> list[int]:
    if table.top and table.width < 2:
        raise table.error("a pair is two vertices, but this row has one cell.")
    return (table.top and table.chosen()) or (table.named_ends(USAGE) if table.names else [0, 1])


def _header_line(table: Table, names: list[str]) -> bytes:
    added = "distance"
    while named(names, added):
        added = f"oracle_{added}"
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow([*names, *[""] * (table.width - len(names)), added])
    try:
        return line.getvalue().encode()
    except UnicodeEncodeError:
        raise table.error(NOT_UTF8) from None


def _answer_block(index: Index, table: Table, ends: list[int], rows: Rows) -> Answered:
    sources, targets = (locate_cells(index.ids, rows.column(end)) for end in ends)
    good, error = len(rows), None
    if min(sources.min(), targets.min()) < 0:
        good = int(((sources < 0) | (targets < 0)).argmax())
        error = _bad_vertex(index, table, rows[good:], ends[0] if sources[good] < 0 else ends[1])
    distances = index.answer(sources[:good], targets[:good], threads=1)

    def lines(count: int) -> bytes:
        return rows[:count].to_csv(table.width, distances[:count])

    if _is_utf8(text := lines(good)):
        return Answered(text, error)
    good = bisect_left(range(good), True, key=lambda row: not _is_utf8(lines(row + 1)))
    return Answered(lines(good), table.source.error(rows.line[good], NOT_UTF8))


def _bad_vertex(index: Index, table: Table, rows: Rows, column: int) -> InputError:
    """The error for a cell of the first row."""
    cell, line = cell_text(rows.column(column), 0), rows.line[0]
    if not cell:
        return table.source.error(line, f"a pair is two vertices, but {table.describe(column)} is empty.")
    if not _is_utf8(cell.encode(errors="surrogateescape")):
        return table.source.error(line, NOT_UTF8)
    cause = unknown_vertex(index.ids, cell)
    if table.top and table.top.line == line and (table.width > 2 or not any(table.top.shape)):
        cause += f" If this row is a header, or the pair is in other columns, pass --columns {USAGE}."
    return UnknownVertexError(f"{table.source.place(line)}: {cause}")


def _is_utf8(text: bytes) -> bool:
    try:
        return text.isascii() or bool(text.decode())
    except UnicodeDecodeError:
        return False


def _ahead(answer: Callable[[Rows], Answered], blocks: Iterator[Rows], workers: int) -> Iterator[Answered]:
    """`map(answer, blocks)` on threads, with a bounded number of blocks under way."""
    from concurrent.futures import Future, ThreadPoolExecutor

    under_way: deque[Future[Answered]] = deque()
    failure = None
    with ThreadPoolExecutor(workers) as pool:
        try:
            for rows in blocks:
                under_way.append(pool.submit(answer, rows))
                if len(under_way) > 2 * workers:
                    yield under_way.popleft().result()
        except InputError as error:
            failure = error  # It lies after the blocks that are under way.
        yield from (future.result() for future in under_way)
    yield Answered(b"", failure)
