"""The errors that a user can cause. Each message is one line: the place, the cause and the way out."""


class PlanarOracleError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(PlanarOracleError, ValueError):
    """A graph, a file of pairs or a parameter cannot be used."""


class UnknownVertexError(InputError, KeyError):
    """An id names no vertex of the graph."""

    __str__ = Exception.__str__  # KeyError would put the message in quotes.


class NotPlanarError(Exception):
    """Internal: `edges`, between vertex numbers, are a subdivision of K5 or K3,3. It reaches users as an InputError."""

    def __init__(self, edges: list[tuple[int, int]]) -> None:
        super().__init__(edges)
        self.edges = edges


class OracleFileError(PlanarOracleError):
    """A file is not an oracle, is damaged, or comes from a newer release."""


class InputWarning(UserWarning):
    """The input was used, but perhaps not as its author meant."""


def printable(text: str) -> str:
    """`text` with control characters escaped, so that it is safe on a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str, limit: int = 60) -> str:
    """A user's text as a message shows it: printable, short and in quotes."""
    return f'"{printable(text[:limit])}{"..." if len(text) > limit else ""}"'
