"""What the builder and the reader of `scales` agree on."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

Value = TypeVar("Value")

# Relative, and far above the rounding of sums. Neighbouring scales overlap by it, so no pair falls between them.
MARGIN = 1e-6

NODE = np.dtype([("start", "<u4"), ("stop", "<u4"), ("first_copy", "<u4"), ("copies", "<u4")])
COPY = np.dtype([("cluster", "<u4"), ("vertex", "<u4")])


def with_prefix(prefix: str, named: Mapping[str, Value]) -> dict[str, Value]:
    return {prefix + name: value for name, value in named.items()}


def without_prefix(prefix: str, named: Mapping[str, Value]) -> dict[str, Value]:
    return {name.removeprefix(prefix): value for name, value in named.items() if name.startswith(prefix)}
