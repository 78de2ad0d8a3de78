"""`--method additive`: an error of at most eps times each component's diameter."""

import numpy as np

from ...errors import InputError
from ...graph import Graph
from ...support.arrays import FloatArray
from ...support.memory import require_fit
from ...support.progress import Progress
from ..interface import BuildSettings, Built, Promise
from ..planar.regions import RegionTree, decompose
from .hierarchy import Hierarchy
from .tables import lay_out

_TIER_SIZES = {"fast": (1024, 24), "compact": (256,)}
_MOST_TIERS = 16
_MOST_ERRORS_ACROSS = 2**19  # a diameter, in errors: beyond this, sums of units overflow 31 bits


def build(graph: Graph, settings: BuildSettings, progress: Progress) -> Built:
    """Raises NotPlanarError, or InputError if the build would not fit in memory."""
    with progress("separators", None):
        tree = decompose(graph, tier_sizes(settings)[-1])
    diameter = tree.forest.diameter
    require_fit(lambda eps: estimate_bytes(tree, eps * diameter, settings), settings.eps, settings.max_memory)
    built = build_additive(graph, tree, settings.eps * diameter, settings, progress)
    return built._replace(parameters={**built.parameters, "diameter": float(diameter.max())})


def tier_sizes(settings: BuildSettings) -> tuple[int, ...]:
    """The leaf size of each tier."""
    if len(settings.leaf_sizes) > _MOST_TIERS:
        raise InputError(f"--leaf-size gives {len(settings.leaf_sizes)} tiers, and the limit is {_MOST_TIERS}.")
    return settings.leaf_sizes or _TIER_SIZES[settings.regime]


def build_additive(
    graph: Graph, tree: RegionTree, errors: FloatArray, settings: BuildSettings, progress: Progress
) -> Built:
    """An oracle that errs by at most errors[c] in component c. `tree` goes down to the last of `tier_sizes`."""
    if np.any(tree.forest.diameter > _MOST_ERRORS_ACROSS * errors):
        raise InputError(f"eps {settings.eps:g} is too small for this method on this graph. Use the default method.")
    hierarchy = Hierarchy(graph, tree, tier_sizes(settings), settings)
    with progress("patterns", graph.vertex_count) as advance:
        hierarchy.build(errors, advance)
    with progress("tables", None):
        arrays, table_share = lay_out(hierarchy)
    parameters: dict[str, str | int | float] = {
        "leaf_sizes": ",".join(map(str, hierarchy.sizes)),
        "tiers": len({separator.tier for separator in hierarchy.separators}),
        "table_share": round(table_share, 4),
        "floor": int(graph.integral),
    }
    return Built(arrays, parameters, Promise(additive=float(errors.max())))


def estimate_bytes(tree: RegionTree, errors: FloatArray, settings: BuildSettings) -> float:
    """About the peak memory of `build_additive`, from the lengths of the separators."""
    forest, count = tree.forest, tree.marked_count.astype(np.float64)
    cut = np.flatnonzero(tree.apex >= 0)
    (a, b), apex = tree.ends[cut].T, tree.apex[cut]
    length = forest.distance[a] + forest.distance[b] - 2 * forest.distance[apex]
    across = length / np.maximum(errors[forest.component[apex]], np.finfo(float).tiny)
    # A boundary has a portal about every sixth of the error, and an area a pattern for each square of that side.
    on_boundary = np.minimum(2.0 * (forest.hops[a] + forest.hops[b] - 2 * forest.hops[apex] + 1), 3 * count[cut])
    portals = np.minimum(on_boundary, 2 + 8 * across)
    pattern_cells = portals * np.minimum(count[cut], 2 + 8 * across**2)
    leaves = count[tree.is_leaf]
    leaf_bytes = 4 * (leaves**2).sum() + 12 * leaves.max() ** 2 if settings.regime == "fast" else 200 * leaves.sum()
    # All patterns are held twice as the file is laid out; one separator at a time holds its distances in full.
    at_one_separator = 24 * (portals * count[cut]).max(initial=0)
    return float(1000 * len(tree.marked) + 6 * pattern_cells.sum() + at_one_separator + leaf_bytes)
