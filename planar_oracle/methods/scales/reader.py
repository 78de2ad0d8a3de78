"""Opening the arrays of `scales`."""

import numpy as np

from ...store import Attributes
from ...support.arrays import NamedArrays, nested_arrays, stored
from ..additive import reader as additive
from ..interface import Reader
from ..portals import reader as portals
from ._query import ScaleKernel
from .layout import COPY, MARGIN, NODE, without_prefix


def open_reader(arrays: NamedArrays, parameters: Attributes) -> Reader:
    """Check types and lengths. The kernel checks each stored index as it uses it."""
    own = {
        "position": stored(arrays, "scales/position", np.uint32, len(arrays["graph/degree"])),
        "first_node": stored(arrays, "scales/first_node", np.uint32),
        "nodes": stored(arrays, "scales/nodes", NODE),
        "copies": stored(arrays, "scales/copies", COPY),
        "lifts": stored(arrays, "scales/lifts", np.float64),
    }
    selector = portals.open_reader(nested_arrays("selector", arrays), without_prefix("selector_", parameters))
    clusters = additive.open_reader(nested_arrays("additive", arrays), without_prefix("additive_", parameters))
    return ScaleKernel(own, int(parameters["first_exponent"]), MARGIN, selector, clusters)
