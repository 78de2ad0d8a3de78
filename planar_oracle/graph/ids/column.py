"""Many short texts without a Python object for each."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import AnyArray, OffsetArray, offsets_of
from ._lookup import Texts


def utf8(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


@dataclass(frozen=True)
class TextColumn:
    """Text i is `data[start[i]:end[i]]`. The slices may overlap and come in any order."""

    data: NDArray[np.uint8]  # UTF-8
    start: OffsetArray  # (texts,)
    end: OffsetArray  # (texts,)

    @classmethod
    def from_strings(cls, strings: Iterable[str]) -> Self:
        encoded = [utf8(string) for string in strings]
        offsets = offsets_of(np.fromiter(map(len, encoded), np.int64, len(encoded)))
        return cls(np.frombuffer(b"".join(encoded), np.uint8), offsets[:-1], offsets[1:])

    @classmethod
    def from_integers(cls, values: AnyArray) -> Self:
        """Each value in decimal."""
        digits = values.astype("S20")
        start = np.arange(len(values), dtype=np.int64) * digits.itemsize
        return cls(digits.view(np.uint8), start, start + np.strings.str_len(digits))

    def compiled(self) -> Texts:
        return Texts(self.data, self.start, self.end)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: int) -> str:
        return self.data[self.start[index] : self.end[index]].tobytes().decode(errors="replace")
