from ....support.arrays import AnyArray, IndexArray, OffsetArray
from ...words import Word
from ..decomposition._sweep import Sweep
from .segments import Segments

class Encoder:
    def __init__(
        self,
        sweep: Sweep,
        segments: Segments,
        word: Word,
        row_at: IndexArray,
        first_entry: OffsetArray,
        offset: AnyArray,
        pattern: AnyArray,
    ) -> None: ...
    def encode(self, start: int, stop: int, dictionaries: AnyArray, pattern_count: IndexArray) -> int: ...
