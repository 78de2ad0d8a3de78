"""Ids that are text, compared byte for byte."""

import numpy as np

from ...support.arrays import AnyArray, IndexArray
from . import _lookup
from .base import VertexIds
from .column import TextColumn, utf8
from .objects import text_of, whole_numbers


class TextIds(VertexIds):
    """Vertex v has the id `text[offsets[v]:offsets[v + 1]]`. `slots` is their hash table."""

    is_text = True

    def __init__(self, text: AnyArray, offsets: AnyArray, slots: AnyArray) -> None:
        if offsets.dtype != np.int64 or offsets.ndim != 1 or not len(offsets) or offsets[-1] != len(text):
            raise ValueError("the offsets do not span the text")
        self.offsets, self.slots = offsets, slots
        self._column = TextColumn(text, offsets[:-1], offsets[1:])
        self._table = _lookup.TextTable(self._column.compiled(), slots)

    def __len__(self) -> int:
        return len(self._column)

    def locate(self, obj: object) -> int:
        vertex = self._table.find(utf8(obj if type(obj) is str else text_of(obj)))
        if vertex < 0 and isinstance(obj, float | np.floating):
            return int(self.locate_integers(whole_numbers(np.array([obj])))[0])
        return vertex

    def locate_integers(self, values: AnyArray) -> IndexArray:
        return self.locate_texts(TextColumn.from_integers(values))

    def locate_texts(self, texts: TextColumn) -> IndexArray:
        return self._table.find_all(texts.compiled())

    def _locate_floats(self, values: AnyArray) -> IndexArray:
        # One by one, for the nodes of a networkx graph may be floats.
        return np.fromiter(map(self.locate, values), np.int32, len(values))

    def label(self, vertex: int) -> str:
        return self._column[vertex]

    def labels(self, vertices: AnyArray) -> AnyArray:
        return np.array([self._column[v] for v in np.ravel(vertices).tolist()], object).reshape(np.shape(vertices))

    def to_arrays(self) -> dict[str, AnyArray]:
        return {"ids/text": self._column.data, "ids/offsets": self.offsets, "ids/slots": self.slots}


def number_texts(texts: TextColumn) -> tuple[TextIds, IndexArray]:
    """Ids for the distinct texts, in order of first appearance, and each text's vertex."""
    vertices, firsts = texts.compiled().number()
    distinct = TextColumn(texts.data, texts.start[firsts], texts.end[firsts]).compiled()
    offsets, text = distinct.packed()
    return TextIds(text, offsets, distinct.slots()), vertices
