from ....support.arrays import FloatArray, IndexArray, OffsetArray

def peel(
    first_out: OffsetArray, head: IndexArray, weight: FloatArray, rounds: int
) -> tuple[IndexArray, IndexArray, IndexArray, FloatArray, FloatArray]: ...
