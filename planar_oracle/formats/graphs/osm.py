"""The walking network of an OpenStreetMap extract, in metres."""

import re
from array import array
from typing import Any

import numpy as np

from ...errors import printable
from ...graph import Graph
from ...graph.coordinates import Coordinates, great_circle
from ...graph.ids import number_integers
from ...support.arrays import AnyArray
from ...support.extras import require
from ..rows.source import Source
from .base import GraphInput, ReadOptions, check_vertex_count, read_whole
from .xml_text import encoding_hint, root_element, xml_chunks

# docs/graph-formats.md states these rules.
ROADS = {"trunk", "primary", "secondary", "tertiary"}
STREETS = {"unclassified", "residential", "living_street", "service", "road", "track", "pedestrian"}
PATHS = {"footway", "path", "steps", "corridor", "platform", "elevator", "cycleway", "bridleway"}
WALKABLE = ROADS | {f"{road}_link" for road in ROADS} | STREETS | PATHS
UNBUILT = {"construction", "proposed", "planned", "abandoned", "disused", "razed", "no"}
ALLOWED, FORBIDDEN = {"yes", "designated", "permissive", "official", "destination"}, {"no", "private", "use_sidepath"}
UNITS = 10**7  # to a degree, in osmium's integer coordinates


def recognise(head: bytes) -> bool:
    return _is_pbf(head) or root_element(head) == "osm"


def is_walkable(tags: Any) -> bool:
    highway, foot = tags.get("highway"), tags.get("foot")
    if highway in UNBUILT or foot in FORBIDDEN:
        return False
    is_open = tags.get("access") not in FORBIDDEN and tags.get("motorroad") != "yes"
    return foot in ALLOWED or (highway in WALKABLE and is_open)


def read(source: Source, options: ReadOptions) -> GraphInput:
    osmium = require("osmium", "osm", "reading OpenStreetMap")
    is_pbf = _is_pbf(source.head) or (source.suffix == ".pbf" and not root_element(source.head))
    if is_pbf and options.encoding is not None and options.coords is None:
        raise source.error(None, "--encoding does not apply to PBF. Leave it out.")
    data = read_whole(iter(source.read, b"") if is_pbf else xml_chunks(source, options.encoding))
    try:
        nodes, ways = _walkable_nodes(osmium, osmium.io.FileBuffer(data, "pbf" if is_pbf else "osm"))
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        cause = printable(str(error)[:200]).rstrip(".")
        raise source.error(
            None, f"this cannot be read as OpenStreetMap data ({cause}).{encoding_hint(cause)}"
        ) from None
    node, positions = nodes[:, 0], nodes[:, 1:] / UNITS
    present = (np.abs(positions[:, 0]) <= 180) & (np.abs(positions[:, 1]) <= 90)  # A missing node lies far outside.
    steps = np.flatnonzero((ways[:-1] == ways[1:]) & present[:-1] & present[1:])
    if not len(steps):
        raise source.error(None, "no way is open to walkers and has two neighbouring nodes in the file.")
    ends = np.concatenate([steps, steps + 1])
    ids, vertex = number_integers(node[ends])
    check_vertex_count(len(ids), source.name)
    places = np.empty((len(ids), 2))
    places[vertex] = positions[ends]
    tail, head = vertex.reshape(2, -1)
    graph = Graph.from_edges(len(ids), tail, head, great_circle(places[tail], places[head]))
    missing = len(np.unique(node[~present]))
    warning = f"{source.name}: the file lacks {missing:,} of the nodes of its ways, which are cut there."
    note = "the walking network, in metres, under OpenStreetMap node ids"
    return GraphInput(graph, ids, True, (note,), (warning,) if missing else (), Coordinates(places, True))


def _is_pbf(head: bytes) -> bool:
    return re.match(rb"\0\0..\n\tOSMHeader", head, re.DOTALL) is not None


def _walkable_nodes(osmium: Any, file: Any) -> tuple[AnyArray, AnyArray]:
    """The (id, x, y) of each node of each walkable way in turn, and the number of its way."""
    # Nodes get a pass of their own, because Overpass may write them after the ways.
    locations = osmium.index.create_map("flex_mem")
    locate = osmium.NodeLocationsForWays(locations)
    locate.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        if reader.header().has_multiple_object_versions:
            raise ValueError("it holds history or changes, not one state of the map")
        osmium.apply(reader, locate)
    values, sizes = array("q"), array("q")
    highways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    for way in highways.with_filter(locate):
        if way.visible and is_walkable(way.tags):
            sizes.append(len(way.nodes))
            for node in way.nodes:
                values.extend((node.ref, node.x, node.y))
    nodes = np.array(values, np.int64).reshape(-1, 3)
    # An editor gives negative ids to new nodes, and osmium's index leaves those out.
    if len(new := np.flatnonzero(nodes[:, 0] < 0)):
        drawn = {n.id: (n.location.x, n.location.y) for n in osmium.FileProcessor(file, osmium.osm.NODE) if n.id < 0}
        nodes[new, 1:] = [drawn.get(node, (x, y)) for node, x, y in nodes[new].tolist()]
    return nodes, np.repeat(np.arange(len(sizes)), np.array(sizes, np.int64))
