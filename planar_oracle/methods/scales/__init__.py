"""The paper's main theorem: additive oracles on the clusters of a sparse cover, for each scale of distance."""
