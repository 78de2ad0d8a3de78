"""Mapping the arrays of a file, none of which is trusted."""

import mmap
import os
import stat
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from ..arrays import AnyArray
from ..errors import OracleFileError, printable, quoted
from .layout import ALIGNMENT, CHECKSUM, FORMAT_NAME, FORMAT_VERSION, checksum

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


class Store:
    """The attributes of a file, and its arrays as views of one read-only map, which lives as long as any view."""

    def __init__(self, path: str) -> None:
        self.name = printable(path)
        self.arrays: dict[str, AnyArray] = {}
        self._checksums: dict[str, int] = {}
        self._require_hdf5(path)
        try:
            # Locks fail on network and read-only mounts, and a file is never changed in place.
            with h5py.File(path, "r", driver="sec2", locking=False) as file:
                self.attributes: dict[str, Any] = {key: _plain(value) for key, value in file.attrs.items()}
                self._require_known_format()
                # Map what HDF5 opened: by now the path may name a newer build.
                mapped = mmap.mmap(file.id.get_vfd_handle(), 0, access=mmap.ACCESS_READ)
                for name, dataset in _datasets(file):
                    self.arrays[name] = _view(mapped, dataset)
                    self._checksums[name] = int(dataset.attrs[CHECKSUM])
        except (OSError, RuntimeError, LookupError, ValueError, TypeError, OverflowError) as error:
            raise self.damaged("it is cut short" if "truncated file" in str(error) else str(error)) from error
        self.size = len(mapped)

    def check(self) -> None:
        """Read every array, and raise OracleFileError if one differs from what was written."""
        for name, array in self.arrays.items():
            if checksum(array) != self._checksums[name]:
                raise self.damaged(f"{name} fails its checksum")

    def damaged(self, cause: str) -> OracleFileError:
        """The error to raise when the contents make no sense."""
        return OracleFileError(f"{self.name} is damaged: {printable(cause)}. Copy it or build it again.")

    def _require_hdf5(self, path: str) -> None:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise OracleFileError(f"{self.name} is not a regular file, so it cannot be an oracle.")
        with open(path, "rb") as file:
            if file.read(len(_SIGNATURE)) != _SIGNATURE:
                raise OracleFileError(f"{self.name} is not an oracle. Make one from a graph with `pdo build`.")

    def _require_known_format(self) -> None:
        if self.attributes.get("format") != FORMAT_NAME:
            raise OracleFileError(f"{self.name} is an HDF5 file, but not an oracle. Make one with `pdo build`.")
        version = self.attributes["format_version"]
        if version not in range(1, FORMAT_VERSION + 1):
            raise OracleFileError(
                f"{self.name} has format version {quoted(str(version))}, and this release reads up to version "
                f"{FORMAT_VERSION}. Upgrade planar-oracle to a newer release."
            )


def _plain(value: Any) -> Any:
    """An attribute as a Python number or string."""
    value = value.item() if isinstance(value, np.generic) else value
    return value.decode() if isinstance(value, bytes) else value


def _datasets(file: h5py.File) -> Iterator[tuple[str, h5py.Dataset]]:
    """The datasets, which all lie one group deep. A link is refused before it is followed."""
    for group_name, group in _members(file, h5py.Group):
        for name, dataset in _members(group, h5py.Dataset):
            yield f"{group_name}/{name}", dataset


def _members(group: h5py.Group, kind: type) -> Iterator[tuple[str, Any]]:
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise ValueError(f"{name} is a soft or external link, which an oracle never holds")
        member = group[name]
        if not isinstance(member, kind):
            raise ValueError(f"{name} is not a {kind.__name__.lower()}")
        yield name, member


def _view(mapped: mmap.mmap, dataset: h5py.Dataset) -> AnyArray:
    dtype, shape, offset = dataset.dtype, dataset.shape, dataset.id.get_offset()
    if dataset.id.get_create_plist().get_external_count():
        raise ValueError(f"{dataset.name} uses external storage, which an oracle never does")
    if dtype.hasobject or not dtype.isnative or not shape:
        raise ValueError(f"{dataset.name} is not an array of little-endian numbers")
    if 0 in shape:
        return np.empty(shape, dtype)
    if offset is None or offset % ALIGNMENT:
        raise ValueError(f"{dataset.name} is compressed, chunked or unaligned, as after repacking")
    return np.frombuffer(mapped, dtype, dataset.size, offset).reshape(shape)
