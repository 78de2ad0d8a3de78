"""`pdo generate`"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

import click

from planar_oracle.errors import InputError, printable

from .common import counted, quiet_option, terminal_progress

if TYPE_CHECKING:
    from planar_oracle.support.arrays import AnyArray

_ROWS = 1 << 16  # formatted at a time
_EDGE_HEADER, _POINT_HEADER = b"source,target,weight\n", b"id,x,y\n"
_COUNT = click.IntRange(min=1)


class SampleFlags(TypedDict):
    output: str | None
    seed: int
    quiet: bool


@click.group()
def generate() -> None:
    """Write a sample graph.

    Every sample is planar and connected, and a seed always gives the same one. The edges go to a CSV file with the
    columns source,target,weight. The coordinates go beside it, to NAME.coords.csv, with the columns id,x,y.

    \b
    Example:
      pdo generate town 50000 -o town.csv
    """


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.option(
            "-o", "--output", metavar="FILE", help='Where the edges go; "-" prints them alone.  [default: KIND.csv]'
        ),
        click.option("--seed", type=click.IntRange(min=0), default=0, metavar="S", help="Random seed.  [default: 0]"),
        quiet_option,
    ]
    for option in reversed(options):
        command = option(command)
    return command


@generate.command()
@click.argument("width", type=_COUNT)
@click.argument("height", type=_COUNT, required=False)
@click.option(
    "--max-weight",
    type=click.IntRange(1, 10**12),
    default=100,
    metavar="W",
    help="Weights are drawn from 1 to W.  [default: 100]",
)
@_shared_options
def grid(width: int, height: int | None, max_weight: int, **options: Unpack[SampleFlags]) -> None:
    """A grid with random weights.

    It is square unless HEIGHT is given. The id of a vertex is y * WIDTH + x.

    \b
    Example:
      pdo generate grid 300 200 --max-weight 1
    """
    _write("grid", options, width=width, height=height or width, max_weight=max_weight)


@generate.command()
@click.argument("vertices", type=_COUNT)
@_shared_options
def delaunay(vertices: int, **options: Unpack[SampleFlags]) -> None:
    """A triangulation of random points.

    Weights are the lengths of the edges, rounded.

    \b
    Example:
      pdo generate delaunay 10000 --seed 7
    """
    _write("delaunay", options, vertices=vertices)


@generate.command()
@click.argument("vertices", type=_COUNT)
@_shared_options
def town(vertices: int, **options: Unpack[SampleFlags]) -> None:
    """A road network.

    It has dead ends, bends, faster arterials and a river with few bridges. Coordinates are metres, and weights are
    travel times in tenths of a second.

    \b
    Example:
      pdo generate town 1000000 -o - | pdo build -
    """
    _write("town", options, vertices=vertices)


def _write(kind: str, options: SampleFlags, **parameters: int) -> None:
    import numpy as np

    from planar_oracle.graph import generate as samples
    from planar_oracle.support.atomic import replacing

    paths, quiet = _destinations(kind, options["output"]), options["quiet"]
    progress = terminal_progress(quiet)
    with progress("generating", None):
        graph, coordinates = getattr(samples, kind)(**parameters, seed=options["seed"])
    edges = _csv(_EDGE_HEADER, np.stack(graph.edges(), axis=1, dtype=np.int64, casting="unsafe"))
    if paths is None:
        sys.stdout.buffer.writelines(edges)
        return
    points = _csv(_POINT_HEADER, np.column_stack([np.arange(len(coordinates)), coordinates]))
    with progress("writing", None), replacing(paths[0]) as edge_file, replacing(paths[1]) as point_file:
        for path, blocks in ((edge_file, edges), (point_file, points)):
            with path.open("wb") as file:
                file.writelines(blocks)
    if not quiet:
        figures = f"{graph.vertex_count:,} vertices, {counted(graph.edge_count, 'edge')}"
        click.echo(printable(f"Wrote {paths[0]} ({figures}) and {paths[1]}."), err=True)


def _destinations(kind: str, output: str | None) -> tuple[Path, Path] | None:
    """The files for edges and coordinates, checked before the work starts; None for standard output."""
    from planar_oracle.support.atomic import check_writable, is_stream

    if output == "-":
        return None
    edges = Path(output or f"{kind}.csv")
    check_writable(edges)
    if is_stream(edges) or edges.suffix in (".gz", ".bz2", ".xz"):
        raise InputError(f'{edges}: samples are written to plain files. Use "-o -" and a pipe for anything else.')
    points = edges.with_suffix(".coords.csv")
    check_writable(points)
    if not output:
        _spare(edges, _EDGE_HEADER)
    _spare(points, _POINT_HEADER)
    return edges, points


def _spare(path: Path, header: bytes) -> None:
    """A file that the user did not name is replaced only if it starts as a sample does."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(header)) not in (b"", header):
                raise InputError(f"{path} exists and is not a sample. Move it, or choose another name with -o.")


def _csv(header: bytes, rows: "AnyArray") -> Iterator[bytes]:
    yield header
    for first in range(0, len(rows), _ROWS):
        block = rows[first : first + _ROWS]
        yield b"%d,%d,%d\n" * len(block) % tuple(block.ravel().tolist())
