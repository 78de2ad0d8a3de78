from ...support.arrays import FloatArray, IndexArray, OffsetArray

class Splitter:
    def __init__(
        self, across: IndexArray, cycle_length: FloatArray, marks: IndexArray, triangles: IndexArray
    ) -> None: ...
    def split_all(
        self, first_triangle: OffsetArray, first_vertex: OffsetArray, leaf_size: int
    ) -> tuple[IndexArray, IndexArray, IndexArray, IndexArray, IndexArray]: ...
