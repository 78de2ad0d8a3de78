"""Writing named arrays so that they can be mapped."""

import io
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from ..arrays import NamedArrays
from .layout import ALIGNMENT, CHECKSUM, FORMAT_NAME, FORMAT_VERSION, Attributes, checksum

_WRITE_BYTES = 1 << 26  # Ctrl-C is noticed between writes.


class _Sketch(io.RawIOBase):
    """Stands in for the file, and keeps what HDF5 writes to it: the metadata."""

    def __init__(self) -> None:
        self.pieces: list[tuple[int, bytes]] = []
        self.position = self.size = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.position = offset + (0, self.position, self.size)[whence]
        return self.position

    def truncate(self, size: int | None = None) -> int:
        self.size = self.position if size is None else size
        return self.size

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self.pieces.append((self.position, bytes(data)))
        self.position += len(data)
        self.size = max(self.size, self.position)
        return len(data)


def write_store(path: Path, attributes: Attributes, arrays: NamedArrays) -> None:
    """Write the file. Equal arguments give equal bytes.

    HDF5 only lays the file out, in memory, because it does not recover from a full disk. The bytes then go
    to the disk data first and signature last, so that an unfinished file is not taken for an HDF5 file at all.
    """
    arrays = {name: np.ascontiguousarray(array, array.dtype.newbyteorder("<")) for name, array in arrays.items()}
    sketch = _Sketch()
    offsets = dict(_lay_out(sketch, attributes, arrays))
    with path.open("wb") as file:
        file.truncate(sketch.size)
        for name, offset in offsets.items():
            data = arrays[name].reshape(-1).view(np.uint8).data
            file.seek(offset)
            for start in range(0, len(data), _WRITE_BYTES):
                file.write(data[start : start + _WRITE_BYTES])
        for offset, piece in sorted(sketch.pieces, key=lambda piece: piece[0] == 0):
            file.seek(offset)
            file.write(piece)


def _lay_out(sketch: _Sketch, attributes: Attributes, arrays: NamedArrays) -> Iterator[tuple[str, int]]:
    """Write the metadata, and yield where in the file each array that is not empty belongs."""
    # From the 1.8 format on, HDF5 checksums its own metadata.
    with h5py.File(sketch, "w", libver=("v108", "v108"), alignment_threshold=1, alignment_interval=ALIGNMENT) as file:
        for key, value in {"format": FORMAT_NAME, "format_version": FORMAT_VERSION, **attributes}.items():
            # Text of fixed length stays among the checksummed metadata; text of variable length would not.
            file.attrs[key] = np.bytes_(value) if isinstance(value, str) else value
        for name, array in sorted(arrays.items()):
            placed_at_once = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            placed_at_once.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            dataset = file.create_dataset(
                name, array.shape, array.dtype, dcpl=placed_at_once, fill_time="never", track_times=False
            )
            dataset.attrs[CHECKSUM] = np.uint64(checksum(array))
            if array.size:
                yield name, dataset.id.get_offset()
