"""From a graph that has been read to an oracle file."""

import os
from collections.abc import Iterable

from scipy.sparse.csgraph import connected_components

from .atomic import PathLike, check_writable, is_stream, replacing
from .errors import InputError, NotPlanarError, printable, quoted
from .index import PARAMETER_PREFIX
from .methods import BuildSettings, build_arrays
from .progress import Progress, silent
from .readers import GraphInput
from .store import Attributes, write_store


def check_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise InputError now, not after the build, if an oracle cannot go to `path`."""
    if os.fspath(path) == "-" or is_stream(path):
        raise InputError(f"{printable(os.fspath(path))} is not a regular file, and an oracle must be one to be mapped.")
    check_writable(path, inputs)


def write_oracle(source: GraphInput, path: PathLike, settings: BuildSettings, progress: Progress = silent) -> None:
    """Build the oracle and put it at `path`. If anything fails, what was at `path` is left as it was."""
    graph = source.graph
    try:
        built = build_arrays(graph, settings, progress)
    except NotPlanarError as error:
        shown = ", ".join("-".join(quoted(str(source.ids.label(v))) for v in edge) for edge in error.edges[:5])
        raise InputError(
            f"--method {settings.method} needs a planar graph, and this one is not: {len(error.edges):,} of its edges, "
            f"among them {shown}, form a Kuratowski subgraph. Use the default method, which takes any graph."
        ) from None
    attributes: Attributes = {
        "method": settings.method,
        "regime": settings.regime,
        "eps": settings.eps,
        "promise_factor": built.promise.factor,
        "promise_additive": built.promise.additive,
        "vertices": graph.vertex_count,
        "edges": graph.edge_count,
        "components": int(connected_components(graph.to_scipy(), connection="strong")[0]),
        "weighted": int(source.weighted),
        "integer_weights": int(graph.integral),
        **{PARAMETER_PREFIX + key: value for key, value in built.parameters.items()},
    }
    with progress("writing", None), replacing(path) as partial:
        write_store(partial, attributes, {**graph.to_arrays(), **source.ids.to_arrays(), **built.arrays})
