"""Which column holds the source, the target and the weight."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import InputError, printable, quoted

SOURCES = {"source", "src", "from", "u", "start", "origin", "orig", "tail", "node1", "vertex1", "id1"}
TARGETS = {"target", "tgt", "dst", "dest", "to", "v", "end", "destination", "head", "node2", "vertex2", "id2"}
WEIGHTS = {"weight", "w", "length", "len", "distance", "dist", "cost"}


def parse_choice(columns: str | None, counts: tuple[int, ...], usage: str) -> list[str]:
    """The names or 1-based positions in the value of --columns; none if it is absent."""
    if not isinstance(columns, str | None):
        raise InputError(f'columns is {printable(repr(columns))}. It must be one text, as in "{usage}".')
    choice = [] if columns is None else [part.strip() for part in columns.split(",")]
    if choice and (len(choice) not in counts or not all(choice)):
        raise InputError(f"--columns {quoted(columns or '')} must be {usage}, by name or by position from 1.")
    return choice


def is_position(part: str) -> bool:
    return re.fullmatch("[0-9]{1,9}", part) is not None


def named(names: Sequence[str], wanted: str) -> list[int]:
    """The columns of this name; in any case, unless one matches exactly."""
    exact = [i for i, name in enumerate(names) if name == wanted]
    return exact or [i for i, name in enumerate(names) if name.strip().casefold() == wanted.casefold()]


def usual_ends(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns that are named like a source, and like a target: "from", "START_NODE", "FromNodeId"."""
    stems = [re.sub("(node|vertex)?(id)?$", "", "".join(_words(name))) for name in names]
    sources, targets = ([i for i, stem in enumerate(stems) if stem in usual] for usual in (SOURCES, TARGETS))
    return sources, targets


def usual_weights(names: Sequence[str]) -> list[int]:
    """The columns that are named like a weight: "cost", "length_m", "Edge length (km)"."""
    return [i for i, name in enumerate(names) if WEIGHTS.intersection(_words(name))]


def is_row_label(name: str) -> bool:
    """Whether a column of this name numbers the rows, as a pandas index or an edge id does."""
    pattern = r"|unnamed\d+|index(level\d+)?|key|row|no|edge|(edge|link|trip|osm|object|f|g)?id"
    return re.fullmatch(pattern, "".join(_words(name))) is not None


def is_header(names: Sequence[str], choice: Sequence[str]) -> bool:
    """Whether these cells hold the names that were chosen, or failing any, the usual ones."""
    if wanted := [part for part in choice if not is_position(part)]:
        return all(named(names, part) for part in wanted)
    return all(usual_ends(names))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def bare(name: str) -> str:
    """In lower case, and without punctuation."""
    return "".join(_words(name))
