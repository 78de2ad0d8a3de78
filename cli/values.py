"""Kinds of flag value that click does not have."""

import re
from typing import Any

import click


class WholeNumbers(click.ParamType[tuple[int, ...]]):
    name = "N[,N...]"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, ...]:
        if isinstance(value, tuple):
            return value
        return tuple(click.INT.convert(part, param, ctx) for part in value.split(","))


class ByteCount(click.ParamType[int]):
    name = "SIZE"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        if not (match := re.fullmatch(r"(\d{1,18}(?:\.\d*)?) ?([KMGT]?)(I?)B?", str(value).upper())):
            self.fail(f"{value!r} is not a size such as 500M or 4G.", param, ctx)
        number, prefix, binary = match.groups()
        return int(float(number) * (1024 if binary else 1000) ** " KMGT".index(prefix or " "))
