"""A text table whose rows each name two vertices."""

from collections.abc import Iterator, Sequence

from ..errors import InputError, quoted
from .columns import is_position, is_row_label, named, usual_ends, usual_weights
from .layout import IsVertex, find_layout, names_in_comment
from .rows import Rows
from .source import Source
from .text import Text


class Table:
    """`choice` is the parsed value of --columns. `is_vertex` helps to tell a header from data."""

    def __init__(
        self, source: Source, encoding: str | None, choice: Sequence[str], is_vertex: IsVertex | None = None
    ) -> None:
        self.source, self._choice = source, choice
        self._text = Text(source, encoding)
        self.layout = layout = find_layout(self._text, choice, is_vertex)
        self.top = layout.header or next(iter(layout.data), None)  # None if the table is empty
        self.width = self.top.width if self.top else 0
        if layout.header:  # Delimiters at the end of every line add no column.
            self.width = min(self.width, max(len(row.cells) for row in (layout.header, *layout.data)))
        self.names = layout.header.cells if layout.header else names_in_comment(self._text, layout, choice)

    def blocks(self) -> Iterator[Rows]:
        """The rows of data. A row wider than `width` is an error, raised after the rows before it."""
        for rows in self._text.blocks(self.layout.delimiter, len(self.layout.titles) + bool(self.layout.header)):
            if rows.filled.max() > self.width:
                wide = int((rows.filled > self.width).argmax())
                if wide:
                    yield rows[:wide]
                cause = f"this row has {rows.filled[wide]} cells, but the table has {self.width} columns."
                raise self.source.error(rows.line[wide], cause)
            yield rows

    def chosen(self) -> list[int]:
        """The columns that --columns picks."""
        columns = [self._column(part) for part in self._choice]
        if len(set(columns)) < len(columns):
            raise self.error("--columns picks one column twice.")
        return columns

    def named_ends(self, usage: str) -> list[int]:
        """The source and target columns as the header shows them: by their names, or by coming first."""
        sources, targets = usual_ends(self.names)
        if len(sources) == len(targets) == 1:
            return sources + targets
        ends = [i for i, name in enumerate(self.names) if not is_row_label(name)][:2]
        if len(ends) < 2 or sources not in ([], ends[:1]) or targets not in ([], ends[1:]):
            raise self.unclear("the source and the target", usage)
        others = self.names[ends[1] + 1 :]
        # Past two unknown names, only a weight fits the form `u v weight` beyond doubt.
        if usual_weights(self.names[: ends[1] + 1]) or len(others) > ("WEIGHT" in usage or bool(usual_weights(others))):
            raise self.unclear("the source and the target", usage)
        return ends

    def describe(self, column: int) -> str:
        return quoted(self.names[column]) if column < len(self.names) and self.names[column] else f"column {column + 1}"

    def unclear(self, what: str, usage: str) -> InputError:
        return self.error(f"cannot tell {what} among {self._listing()}. Choose with --columns {usage}.")

    def error(self, cause: str) -> InputError:
        return self.source.error(self.top.line if self.top else None, cause)

    def _listing(self) -> str:
        if not self.names:
            return f"{self.width} unnamed column{'s' * (self.width != 1)}"
        return "the columns " + ", ".join(map(quoted, self.names[:20])) + ", ..." * (len(self.names) > 20)

    def _column(self, part: str) -> int:
        found = [int(part) - 1] if is_position(part) else named(self.names, part)
        if len(found) > 1:
            raise self.error(f"several columns are named {quoted(part)}. Give --columns positions, counted from 1.")
        if not found or not 0 <= found[0] < self.width:
            first = ", ".join(map(quoted, self.top.cells[:20] if self.top else []))
            raise self.error(f"--columns asks for {quoted(part)}, but the first row is {first}. Positions start at 1.")
        return found[0]
