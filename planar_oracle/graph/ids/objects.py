"""How Python objects are read as ids. An integer never passes through a float."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...support.arrays import AnyArray


def text_of(obj: object) -> str:
    """The text id that stands for `obj`."""
    if isinstance(obj, bytes):
        return obj.decode(errors="replace")
    return str(_plain(obj))


def _plain(obj: object) -> object:
    # NumPy's scalars and named tuples equal Python's own, yet print differently.
    if isinstance(obj, tuple):
        return tuple(map(_plain, obj))
    return obj.item() if isinstance(obj, np.number | np.str_) else obj


def integer_array(objects: Sequence[Any]) -> AnyArray | None:
    """The objects as int64, or else uint64; None unless all are integers and one of the two types holds them."""
    kinds = set(map(type, objects))
    if not all(issubclass(kind, int | np.integer) for kind in kinds):
        return None
    for dtype in (np.int64, np.uint64):
        try:
            # Python's integers overflow loudly; NumPy's own may wrap.
            return np.fromiter(objects if kinds == {int} else map(int, objects), dtype, len(objects))
        except OverflowError:
            continue
    return None


def whole_numbers(floats: AnyArray) -> AnyArray:
    """The floats as int64. Raises InputError for a fraction, or a number so large that it may have been rounded."""
    limit = 2.0 ** min(np.finfo(floats.dtype).nmant + 1, 53)
    exact = (floats == np.floor(floats)) & (np.abs(floats) < limit)
    if not exact.all():
        value = floats[~exact].flat[0]
        cause = "is too large for a float to hold exactly" if abs(value) >= limit else "is not a whole number"
        raise InputError(f"vertex id {value} {cause}. Pass ids as integers or text.")
    return floats.astype(np.int64)
