"""Reads a graph from a file, a networkx graph or a SciPy sparse matrix."""

import os
import sys
from dataclasses import replace
from itertools import islice
from typing import Any

from ...errors import InputError, printable, quoted
from ...graph.coordinates import KINDS
from ...support.progress import Progress, silent
from ..rows.endings import PARQUET_SUFFIXES
from ..rows.source import Source, open_source
from ..rows.table import is_parquet
from . import (
    dimacs,
    edge_list,
    graphml,
    grid_map,
    matrix_market,
    metis,
    networkx_list,
    obj,
    objects,
    off,
    osm,
    parquet,
    ply,
    tntp,
)
from .base import FLAGS, Format, GraphInput, ReadOptions
from .direction import direction_note
from .lines import head_lines
from .positions import read_coordinates, weights_suggest_degrees

__all__ = ["FORMATS", "GraphInput", "ReadOptions", "read_graph"]

# By the names that --format takes.
FORMATS = {
    "dimacs": Format(dimacs.read, (".gr", ".dimacs"), dimacs.recognise, ("encoding",)),
    "edgelist": Format(edge_list.read),
    "graphml": Format(graphml.read, (".graphml",), graphml.recognise, ("weight", "encoding", "node_ids")),
    "map": Format(grid_map.read, (".map",), grid_map.recognise, ("encoding",)),
    "metis": Format(metis.read, (), metis.recognise, ("encoding",)),
    "networkx": Format(networkx_list.read, (), networkx_list.recognise, ("weight", "encoding")),
    "mtx": Format(matrix_market.read, (".mtx",), matrix_market.recognise, ("encoding",)),
    "obj": Format(obj.read, (".obj",), obj.recognise, ("encoding",)),
    "off": Format(off.read, (".off",), off.recognise, ("encoding",)),
    "osm": Format(osm.read, (".osm", ".pbf"), osm.recognise, ("encoding", "weight", "profile", "speeds")),
    "parquet": Format(parquet.read, PARQUET_SUFFIXES, is_parquet, ("columns", "weight", "oneway")),
    "ply": Format(ply.read, (".ply",), ply.recognise, ("encoding",)),
    "tntp": Format(tntp.read, (), tntp.recognise, ("columns", "weight", "encoding")),
}


def read_graph(source: Any, options: ReadOptions = ReadOptions(), progress: Progress = silent) -> GraphInput:  # noqa: B008
    """Read a path, "-" for standard input, a networkx graph or a SciPy sparse matrix."""
    if options.coords is None:
        return _settle_coordinates(_read(source, options, progress), options.lonlat, _place(source))
    if isinstance(source, str) and source == options.coords == "-":
        raise InputError("the graph and --coords cannot both come from standard input. Name a file for one.")
    # Opened first, so that a wrong name is reported before a long read.
    doubts: list[str] = []
    with open_source(options.coords, on_warning=doubts.append) as opened:
        read = _read(source, options, progress)
        coordinates, warnings = read_coordinates(opened, read.ids, options)
    read = replace(read, coordinates=coordinates, warnings=(*read.warnings, *doubts, *warnings))
    return _settle_coordinates(read, options.lonlat, opened.name)


def _read(source: Any, options: ReadOptions, progress: Progress) -> GraphInput:
    if isinstance(source, str | os.PathLike):
        if options.format is not None and options.format not in FORMATS:
            raise InputError(f"--format {quoted(options.format)} is not one of {', '.join(FORMATS)}.")
        warnings: list[str] = []
        with open_source(source, progress, on_warning=warnings.append) as opened:
            name = options.format or _recognise(opened, options)
            _check_flags(options, ("format", *FORMATS[name].flags), opened.name, f"the format {name}")
            read = FORMATS[name].read(opened, options)
        read = replace(read, warnings=(*warnings, *read.warnings))
        if options.directed and not read.graph.directed:
            graph = replace(read.graph, back=read.graph.weight)
            return replace(read, graph=graph, notes=(*read.notes, direction_note("this input has none", graph)))
        return read
    # Whoever holds such an object has imported its library, so nobody else need wait for the import.
    if (networkx := sys.modules.get("networkx")) and isinstance(source, networkx.Graph):
        _check_flags(options, ("weight",), _place(source), "a networkx graph")
        return objects.read_networkx(source, options)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(source):
        _check_flags(options, (), _place(source), "a sparse matrix")
        return objects.read_sparse(source, options)
    raise TypeError(f"a graph is a path, a networkx graph or a SciPy sparse matrix, not {type(source).__name__}")


def _recognise(source: Source, options: ReadOptions) -> str:
    """Content decides before the name does."""
    by_content = (name for name, format in FORMATS.items() if format.recognise(source.head))
    by_name = (name for name, format in FORMATS.items() if source.suffix in format.suffixes)
    name = next(by_content, None) or next(by_name, "edgelist")
    if name not in ("metis", "networkx", "edgelist") or options.columns is not None:
        return "edgelist" if name in ("metis", "networkx") else name
    # Few small METIS graphs are edge lists too, and a damaged one should get METIS's own errors.
    widths = {len(line.split()) for line in islice(head_lines(source.head), 200) if line[:1].isdigit()}
    if source.suffix in (".graph", ".metis"):
        return "metis" if name == "edgelist" and len(widths) > 1 and max(widths) > 3 else name
    return "edgelist" if name == "metis" and widths == {2} else name


def _place(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else printable(os.fspath(source))
    return type(source).__name__


def _check_flags(options: ReadOptions, taken: tuple[str, ...], place: str, what: str) -> None:
    """A flag that would be ignored is an error, because its user expects it to change the answers."""
    if options.coords is not None:
        taken += ("encoding",)
    for flag in ("format", *FLAGS):
        if getattr(options, flag) is not None and flag not in taken:
            other = {"columns": "weight", "weight": "columns"}.get(flag)
            remedy = f"Choose the weight with --{other}" if other in taken else "Leave it out"
            raise InputError(f"{place}: --{flag.replace('_', '-')} does not apply to {what}. {remedy}.")


def _settle_coordinates(read: GraphInput, lonlat: bool | None, place: str) -> GraphInput:
    """Let the user's word on longitude and latitude stand, check it, and say what was decided."""
    coordinates = read.coordinates
    if lonlat is not None:
        if coordinates is None or coordinates.kind == "xyz":
            flag = "--lonlat" if lonlat else "--no-lonlat"
            raise InputError(f"{place}: {flag} applies to positions of two numbers. Add --coords, or leave it out.")
        coordinates = replace(coordinates, lonlat=lonlat)
    if coordinates is None:
        return read
    if len(outside := coordinates.off_the_globe()):
        vertex, (x, y) = quoted(str(read.ids.label(outside[0]))), coordinates.positions[outside[0]]
        raise InputError(
            f"{place}: vertex {vertex} is at ({x:.10g}, {y:.10g}), which is no longitude and latitude. "
            "Put the longitude first, or pass --no-lonlat if these are not degrees."
        )
    note = f"coordinates: {KINDS[coordinates.kind]}"
    unknown = int((~coordinates.known).sum())
    warnings = [f"{place}: there is no position for {unknown:,} of the {len(read.ids):,} vertices."] * bool(unknown)
    if lonlat is None and coordinates.kind == "xy" and not len(replace(coordinates, lonlat=True).off_the_globe()):
        note += " (if they are degrees, pass --lonlat)"
        if read.weighted and weights_suggest_degrees(read.network.streets(), coordinates.positions):
            warnings.append(
                f"{place}: x and y are taken as a plane, but they fit longitude and latitude, and so do the lengths of "
                "the edges. Pass --lonlat if they are degrees, or --no-lonlat if not."
            )
    return replace(read, coordinates=coordinates, notes=(*read.notes, note), warnings=(*read.warnings, *warnings))
