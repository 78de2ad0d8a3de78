"""The public way to build an oracle."""

import os
import warnings

from .atomic import PathLike
from .errors import InputWarning
from .methods import BuildSettings
from .oracle import Oracle


def build(
    graph: object,
    path: PathLike,
    eps: float = 0.01,
    *,
    threads: int | None = None,
    format: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
) -> Oracle:
    """Build an oracle whose answers lie between the true distance d and (1 + eps) * d, write it, and open it.

    graph: the path of a graph file, a networkx graph or a SciPy sparse matrix. Every edge is taken as two-way.
    path: the file to write. If the build fails, what was there is left whole.
    eps: at least 0, which is exact, and less than 1.
    threads: by default, one for each core. The file is the same for any number.
    format, columns, encoding: how to read a graph file, as the flags of `pdo build` with these names.

    Raises InputError if the graph or a parameter cannot be used.
    """
    # These bring in SciPy, which would double the start-up time of a program that only queries.
    from .building import check_destination, write_oracle
    from .readers import ReadOptions, read_graph

    settings = BuildSettings(eps, threads)
    check_destination(path, [graph] if isinstance(graph, str | os.PathLike) else [])
    source = read_graph(graph, ReadOptions(format=format, columns=columns, encoding=encoding))
    for message in source.warnings:
        warnings.warn(message, InputWarning, stacklevel=2)
    write_oracle(source, path, settings)
    return Oracle(path)
