"""The ways to build an oracle. Each is a folder with a `builder.build` and a `reader.open_reader`."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from ..errors import InputError
from ..graph import Graph
from ..store import Attributes
from ..support.arrays import NamedArrays
from ..support.progress import Progress
from .interface import LEVEL_COLUMNS, METHODS, REGIMES, SCALE_COLUMNS, BuildSettings, Built, Promise, Reader

__all__ = [
    "LEVEL_COLUMNS",
    "METHODS",
    "REGIMES",
    "SCALE_COLUMNS",
    "BuildSettings",
    "Built",
    "Promise",
    "Reader",
    "build_arrays",
    "open_reader",
]


def build_arrays(graph: Graph, settings: BuildSettings, progress: Progress) -> Built:
    """Run the builder of the chosen method."""
    if graph.directed and settings.method != "patterns":
        raise InputError(
            f"--method {settings.method} needs a two-way graph, and this one is directed. Use the default method."
        )
    if graph.back is not None and np.array_equal(graph.weight, graph.back):
        graph = replace(graph, back=None)
    built: Built = import_module(f"{__name__}.{settings.method}.builder").build(graph, settings, progress)
    return built


def open_reader(method: str, arrays: NamedArrays, parameters: Attributes) -> Reader:
    """The reader of a method's arrays. A builder and its libraries are never imported for this."""
    reader: Reader = import_module(f"{__name__}.{method}.reader").open_reader(arrays, parameters)
    return reader
