from ....support.arrays import IndexArray, OffsetArray
from .dictionaries import Encodings
from .records import Records

def fill_rows(
    records: Records,
    encodings: Encodings,
    entry_shift: OffsetArray,
    first_member: OffsetArray,
    members: IndexArray,
    start: int,
    stop: int,
) -> None: ...
