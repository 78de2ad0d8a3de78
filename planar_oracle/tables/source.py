"""The bytes of a file or of standard input, decompressed."""

import importlib
import lzma
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase, BufferedReader
from pathlib import PurePath
from typing import cast

from ..errors import InputError, printable
from ..progress import Advance, Progress, silent

# Small enough that a chunk and its cells stay in cache, large enough that Python's share of the time is slight.
CHUNK_BYTES = 1 << 18
COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\x00"}


class Source:
    """An input that is read once, in chunks."""

    def __init__(self, name: str, file: BufferedReader, advance: Advance, live: bool) -> None:
        self.name = name
        self._file, self._advance, self._position = file, advance, 0
        self._stream = _decompressed(file)
        # A live source hands over whatever has arrived, because its writer may be waiting for an answer.
        self.live = live and self._stream is file and not file.seekable()
        self.head = self._read()  # the first chunk, for recognising the format
        self._unread = True

    @property
    def suffix(self) -> str:
        """The end of the name in lower case, compression aside: ".gr" for "NY.gr.gz"."""
        return PurePath(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())).suffix

    def read(self) -> bytes:
        """The next chunk, starting with `head`; empty at the end."""
        unread, self._unread = self._unread, False
        return self.head if unread else self._read()

    def place(self, line: int | None = None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.place(line)}: {cause}")

    def _read(self) -> bytes:
        try:
            chunk = self._stream.read1(CHUNK_BYTES) if self.live else self._stream.read(CHUNK_BYTES)
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            if self._stream is self._file:
                raise
            raise self.error(None, f"the compressed data is cut off or damaged ({error}).") from None
        position = self._file.tell() if self._file.seekable() else self._position + len(chunk)
        self._advance(position - self._position)
        self._position = position
        return chunk


@contextmanager
def open_source(
    path: str | os.PathLike[str], progress: Progress = silent, phase: str = "reading", live: bool = False
) -> Iterator[Source]:
    """Open `path`, or standard input for "-". Progress is counted in bytes."""
    with ExitStack() as stack:
        if path == "-":
            name, file = "standard input", cast(BufferedReader, sys.stdin.buffer)
        else:
            name, file = printable(os.fspath(path)), stack.enter_context(open(path, "rb"))
        status = os.fstat(file.fileno())
        advance = stack.enter_context(progress(phase, status.st_size if stat.S_ISREG(status.st_mode) else None))
        yield Source(name, file, advance, live)


def _decompressed(file: BufferedReader) -> BufferedIOBase:
    start = file.peek(10)
    for module, signature in COMPRESSIONS.items():
        if re.match(signature, start):
            return cast(BufferedIOBase, importlib.import_module(module).open(file))
    return file
