from ..support.arrays import AnyArray, FloatArray, IndexArray, OffsetArray

def unpack(
    stored_degree: AnyArray, stored_gap: AnyArray, stored_far_gap: AnyArray, edge_weight: FloatArray
) -> tuple[OffsetArray, IndexArray, FloatArray]: ...
