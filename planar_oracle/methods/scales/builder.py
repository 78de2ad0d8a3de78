"""The steps of `--method scales`, in order. docs/paper.md proves the promise."""

from dataclasses import replace

import numpy as np

from ...graph import Graph
from ...support.arrays import nest_arrays
from ...support.memory import require_fit
from ...support.progress import Progress
from ..additive import builder as additive
from ..interface import BuildSettings, Built, Promise
from ..planar.embedding import embed
from ..planar.regions import decompose
from ..portals import builder as portals
from .clusters import Clusters
from .contraction import Contractions
from .layout import with_prefix

_SELECTOR_EPS = 1.0
_LEAST_BYTES_PER_COPY = 1000  # to embed and decompose the clusters, whatever eps is


def build(graph: Graph, settings: BuildSettings, progress: Progress) -> Built:
    """Raises NotPlanarError, or InputError if the build would not fit in memory."""
    leaf_size = additive.tier_sizes(settings)[-1]
    with progress("embedding", None):
        embed(graph)  # An obstruction found later would be in the vertex numbers of the clusters.
    contractions = Contractions(graph, settings.eps)
    clusters = _cover_scales(contractions, settings, progress)
    with progress("separators", None):
        union = clusters.graph()
        tree = decompose(union, leaf_size)
    errors = clusters.errors(tree.forest.root)
    # Every query reads the selector, and it is a small part of the file, so it has its tables in either regime.
    selector_settings = replace(settings, regime="fast", leaf_sizes=())
    selector_bytes = portals.estimate_bytes(graph, _SELECTOR_EPS, selector_settings)
    require_fit(
        lambda eps: selector_bytes + additive.estimate_bytes(tree, errors * (eps / settings.eps), settings),
        settings.eps,
        settings.max_memory,
    )
    selector = portals.build_portals(graph, _SELECTOR_EPS, selector_settings, progress)
    oracles = additive.build_additive(union, tree, errors, settings, progress)
    arrays = {
        "tree/levels": oracles.arrays["tree/levels"],
        "scales/position": contractions.position.astype(np.uint32),
        **clusters.arrays(),
        **nest_arrays("selector", selector.arrays),
        **nest_arrays("additive", oracles.arrays),
    }
    parameters = {
        "first_exponent": contractions.exponents.start,
        "scales": int(np.count_nonzero(np.diff(arrays["scales/first_node"]))),
        "clusters": len(errors) - 1,
        "cluster_vertices": union.vertex_count - 1,
        **with_prefix("selector_", selector.parameters),
        **with_prefix("additive_", oracles.parameters),
    }
    return Built(arrays, parameters, Promise(1 + settings.eps))


def _cover_scales(contractions: Contractions, settings: BuildSettings, progress: Progress) -> Clusters:
    clusters = Clusters(settings.eps)
    with progress("covers", len(contractions.exponents)) as advance:
        for exponent in contractions.exponents:
            clusters.add(contractions.scale(exponent))
            require_fit(lambda _: _LEAST_BYTES_PER_COPY * clusters.vertex_count, settings.eps, settings.max_memory)
            advance(1)
    return clusters
