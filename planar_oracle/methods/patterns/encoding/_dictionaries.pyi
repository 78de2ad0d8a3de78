from ....support.arrays import AnyArray, IndexArray, OffsetArray
from ...words import Word
from ..decomposition._sweep import Sweep
from .records import Records
from .segments import Segments

class Encoder:
    largest_offset: float
    def __init__(
        self,
        sweep: Sweep,
        segments: Segments,
        records: Records,
        word: Word,
        first_group: OffsetArray,
        group_end: OffsetArray,
        rows: AnyArray,
    ) -> None: ...
    def encode(self, start: int, stop: int, dictionaries: AnyArray, pattern_count: IndexArray) -> int: ...
