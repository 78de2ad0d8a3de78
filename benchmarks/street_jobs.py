"""The rows of `make bench-jobs` for snapping, reach, access, update and export."""

import time
from functools import partial
from pathlib import Path

import click
import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from planar_oracle import Oracle, build
from planar_oracle.graph import Graph
from planar_oracle.support.arrays import AnyArray

from .contest import Absent, timer
from .meter import metered
from .ours import PDO
from .peers import pandana_network, stdout_to_stderr
from .rows import best_of, listed, row

RADII = 5_000, 50_000  # NY's unit is a tenth of a metre.
_POINTS, _CHANGES, _SOURCES = 1_000_000, 5_000, 200


def snapping(data: Path, ny: Path, folder: Path, rounds: int) -> None:
    """The points lie some 100 m from random vertices."""
    with build(data / "porto.osm.pbf", folder / "porto.h5") as oracle:
        vertices, random = oracle.vertices(), np.random.default_rng(0)
        positions = np.column_stack([vertices["lon"], vertices["lat"]])
        points = random.choice(positions, _POINTS) + random.normal(0, 0.001, (_POINTS, 2))
        ours = timer(partial(oracle.snap, points)), timer(partial(oracle.snap, points, snap="edge"))
        tree, *times = best_of(rounds, timer(partial(KDTree(positions, balanced_tree=False).query, points)), *ours)
    for onto, seconds in zip(("vertices", "edges"), times, strict=True):
        job, against = f"a million points to {onto}, in Porto", f"SciPy's `KDTree.query` of vertices: {tree:.2f} s"
        row(job, f"{seconds:.2f} s", against, f"{tree / seconds:.1f}x", "-")
    build(ny, folder / "placed.h5", coords=ny.with_name(ny.name.replace(".gr", ".co"))).close()
    for snap in ("vertex", "edge"):
        first = min(
            timer(partial(Oracle(folder / "placed.h5").snap, [-73.99, 40.75], snap=snap))() for _ in range(rounds)
        )
        row(f"the first snap of an open oracle, by {snap}", f"{first * 1e3:.0f} ms", "", "", "50 ms")


def reach(oracle: Oracle, graph: Graph, ids: AnyArray, rounds: int) -> None:
    sources, matrix = np.random.default_rng(0).integers(len(ids), size=_SOURCES), graph.to_scipy()
    for radius in RADII:
        reached = len(oracle.reach(ids[sources], radius)["target"]) / _SOURCES
        search = timer(partial(dijkstra, matrix, indices=sources, limit=radius), _SOURCES)
        ours, scipy = best_of(rounds, timer(partial(oracle.reach, ids[sources], radius), _SOURCES), search)
        against = f"SciPy with a limit: {scipy * 1e6:,.0f} µs"
        row(f"`Oracle.reach`, {reached:,.0f} vertices", f"{ours * 1e6:,.0f} µs", against, f"{scipy / ours:.1f}x", "-")


def access(oracle: Oracle, graph: Graph, ids: AnyArray, count: int) -> None:
    """Both start and end in memory, on every core. The sums must agree to pandana's float32."""
    random = np.random.default_rng(0)
    places, values = random.integers(len(ids), size=count), random.integers(1, 100, count).astype(float)
    try:
        network, place, set_up = pandana_network(graph)
    except Absent as reason:
        row("`Oracle.access`", "", f"skipped {reason}", "-", "2x")
        return
    for radius in RADII:
        started = time.perf_counter()
        ours = oracle.access(ids, ids[places], radius, values, "linear")
        middle = time.perf_counter()
        with stdout_to_stderr():
            nodes = place[places].astype(int).reset_index(drop=True)
            network.set(nodes, variable=type(nodes)(values))
            theirs = network.aggregate(radius, type="sum", decay="linear").to_numpy()
        seconds, query = middle - started, time.perf_counter() - middle
        if not np.allclose(ours, theirs, rtol=1e-4, atol=1e-3):
            raise click.ClickException(f"the sums differ from pandana's by up to {np.abs(ours - theirs).max():g}.")
        job = f"`Oracle.access`, every vertex to {count:,} places within {radius / 10:,.0f} m"
        against = f"pandana: {set_up:.1f} s of set-up, then {query:.1f} s"
        row(job, f"{seconds:.2f} s", against, f"{(set_up + query) / seconds:.0f}x", "2x")


def update(source: Path, oracle: Path, graph: Graph, ids: AnyArray, eps: float, rounds: int) -> None:
    """Whole processes."""
    (tail, head, weight), new = graph.edges(), oracle.with_name("new.h5")
    chosen = np.random.default_rng(0).choice(len(tail), _CHANGES, replace=False)
    changes = listed(oracle.with_name("changes"), np.column_stack([ids[tail], ids[head], 2 * weight])[chosen])
    built, updated, exported = best_of(
        rounds,
        lambda: metered([PDO, "build", source, "--eps", str(eps), "-qo", new]).seconds,
        lambda: metered([PDO, "update", oracle, changes, "-qo", new]).seconds,
        lambda: metered([PDO, "export", oracle, "-o", oracle.with_name("edges.csv")]).seconds,
    )
    row(
        f"`pdo update`, {_CHANGES:,} edges",
        f"{updated:.2f} s",
        f"`pdo build`: {built:.2f} s",
        f"{built / updated:.1f}x",
        "2x",
    )
    row("`pdo export` to CSV", f"{exported:.2f} s", "", "", "-")
