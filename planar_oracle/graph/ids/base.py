"""What every kind of id can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np

from ...errors import InputError
from ...support.arrays import AnyArray, IndexArray
from .column import TextColumn
from .objects import integer_array


class VertexIds(ABC):
    """An immutable map between ids and vertices. Every `locate` method gives -1 for an unknown id."""

    is_text: ClassVar[bool]

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def locate(self, obj: object) -> int:
        """The vertex of one id. The integer 7 and the text "7" name the same vertex."""

    @abstractmethod
    def locate_integers(self, values: AnyArray) -> IndexArray:
        """The vertex of each id in a flat array of integers."""

    @abstractmethod
    def locate_texts(self, texts: TextColumn) -> IndexArray:
        """The vertex of each id, as a file spells it."""

    @abstractmethod
    def _locate_floats(self, values: AnyArray) -> IndexArray: ...

    @abstractmethod
    def label(self, vertex: int) -> int | str:
        """The id of a vertex."""

    @abstractmethod
    def labels(self, vertices: AnyArray) -> AnyArray:
        """The id of each vertex: 64-bit integers, or `str` objects."""

    @abstractmethod
    def to_arrays(self) -> dict[str, AnyArray]:
        """The ids as the file stores them."""

    def locate_all(self, values: object) -> IndexArray:
        """The vertices of an id, an array of ids or nested sequences of ids, in the same shape."""
        if hasattr(values, "__array__"):
            array = _exact_array(values)
            return self._locate_array(array.ravel()).reshape(array.shape)
        # Among text ids, a tuple such as (0, 1) may itself be one.
        named = self.is_text and isinstance(values, tuple | frozenset) and self.locate(values) >= 0
        if named or isinstance(values, str | bytes) or not isinstance(values, Iterable):
            return np.array(self.locate(values), np.int32)
        items = values if isinstance(values, list) else list(values)
        row_types = (list, range, np.ndarray) if self.is_text else (list, range, np.ndarray, tuple)
        if not (items and isinstance(items[0], row_types)):
            return self._locate_objects(items)
        rows = [self.locate_all(row) for row in items]
        if len({row.shape for row in rows}) > 1:
            raise InputError("the rows of vertex ids differ in length. Pass a flat list, or rows of one length.")
        return np.stack(rows)

    def _locate_array(self, values: AnyArray) -> IndexArray:
        match values.dtype.kind:
            case "i" | "u":
                return self.locate_integers(values)
            case "f":
                return self._locate_floats(values)
            case "O" | "U" | "S" | "T":
                return self._locate_objects(values.tolist())
        raise InputError(f"an array of {values.dtype} cannot hold vertex ids. Pass integers or text.")

    def _locate_objects(self, objects: Sequence[object]) -> IndexArray:
        if (integers := integer_array(objects)) is not None:
            return self.locate_integers(integers)
        return np.fromiter(map(self.locate, objects), np.int32, len(objects))


def _exact_array(values: object) -> AnyArray:
    array = np.asarray(values)
    if array.dtype.kind == "f" and hasattr(values, "columns"):
        # A data frame would blend its integer columns into floats.
        return np.asarray(values.astype(object))  # type: ignore[attr-defined]
    return array
