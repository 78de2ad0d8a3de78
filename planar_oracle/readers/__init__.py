"""Reads a graph from a file, a networkx graph or a SciPy sparse matrix."""

import os
import sys
from typing import Any

from ..errors import InputError, quoted
from ..progress import Progress, silent
from ..tables.source import Source, open_source
from . import dimacs, edge_list, objects
from .base import Format, GraphInput, ReadOptions

__all__ = ["FORMATS", "GraphInput", "ReadOptions", "read_graph"]

# By the names that --format takes.
FORMATS = {
    "dimacs": Format(dimacs.read, (".gr", ".dimacs"), dimacs.recognise),
    "edgelist": Format(edge_list.read),
}


def read_graph(source: Any, options: ReadOptions = ReadOptions(), progress: Progress = silent) -> GraphInput:  # noqa: B008
    """Read a path, "-" for standard input, a networkx graph or a SciPy sparse matrix."""
    if isinstance(source, str | os.PathLike):
        if options.format is not None and options.format not in FORMATS:
            raise InputError(f"--format {quoted(options.format)} is not one of {', '.join(FORMATS)}.")
        with open_source(source, progress) as opened:
            return FORMATS[options.format or _recognise(opened)].read(opened, options)
    # Whoever holds such an object has imported its library, so nobody else need wait for the import.
    if (networkx := sys.modules.get("networkx")) and isinstance(source, networkx.Graph):
        return objects.read_networkx(source)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(source):
        return objects.read_sparse(source)
    raise TypeError(f"a graph is a path, a networkx graph or a SciPy sparse matrix, not {type(source).__name__}")


def _recognise(source: Source) -> str:
    """Content decides before the name does."""
    by_content = (name for name, format in FORMATS.items() if format.recognise(source.head))
    by_name = (name for name, format in FORMATS.items() if source.suffix in format.suffixes)
    return next(by_content, None) or next(by_name, "edgelist")
