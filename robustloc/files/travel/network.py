"""Shortest paths on a road map, by Dijkstra's algorithm as SciPy has it.

Lines join where they share a vertex, so a bridge does not join the road beneath it. Only the largest strongly
connected component is kept: the part in which a car can get from anywhere to anywhere. Each place is moved to the
nearest point of that part, which may lie between two vertices, and becomes a node there.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from robustloc.arrays import Array, Index
from robustloc.errors import InputError
from robustloc.files.limits import require_memory
from robustloc.files.messages import Journal, counted
from robustloc.files.travel.routes import FAR_METRES, Routes
from robustloc.files.travel.tags import BACKWARD, FORWARD
from robustloc.geometry import geodesy

MOST_VERTICES = 10_000_000
"""The size limit of a map. A junction counts once for each line that has it."""
USE_A_SERVER = "cut the map down to the area that you need, or use a routing server with --osrm URL (osrm=)"
_VERTEX_BYTES = 300
_BATCH_CELLS = 5_000_000
"""Dijkstra's algorithm returns the distances to all nodes, so it is given few origins at a time."""
_SAME_DEGREES, _SAME_SHARE = 1e-7, 1e-9
"""Vertices are rounded to so many degrees, about a centimetre, or on a plane to about this share of the extent."""
_FAR_SHARE = 0.02
"""On a plane of unknown unit, a place is far from a road beyond this share of the map's extent."""


class RoadLines(NamedTuple):
    """The `vertices` of all lines, one line after another, with the `line` of each, and each line's `directions`.

    No route passes a vertex that is among the `barriers`.
    """

    vertices: Array
    line: Index
    directions: Index
    barriers: Array = np.zeros((0, 2))


def require_size(vertices: int) -> None:
    if vertices > MOST_VERTICES:
        raise InputError(f"its roads have more than {MOST_VERTICES:,} vertices, which is the limit; {USE_A_SERVER}")


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Straight segments between `nodes`. Each has two `ends`, a `length` and the `directions` that it allows."""

    nodes: Array
    ends: Index
    length: Array
    directions: Index
    geographic: bool
    far: float
    journal: Journal

    def find_routes(self, origins: Array, destinations: Array) -> Routes:
        segment, share, moved = self._snap(np.vstack([origins, destinations]))
        graph, node = self._insert_nodes(segment, share)
        (starts, rows), (stops, columns) = (np.unique(n, return_inverse=True) for n in np.split(node, [len(origins)]))
        # One search reaches every node, so the searches start from the smaller side, if need be against the traffic.
        if len(starts) <= len(stops):
            table = self._search(graph, starts, stops)
        else:
            table = self._search(graph.T.tocsr(), stops, starts).T
        return Routes(table[np.ix_(rows, columns)], moved)

    def _search(self, graph: csr_array, starts: Index, stops: Index) -> Array:
        table, step = np.empty((len(starts), len(stops))), max(1, _BATCH_CELLS // graph.shape[0])
        for at in range(0, len(starts), step):
            self.journal.progress(f"routes from {at:,} of {len(starts):,} places")
            table[at : at + step] = dijkstra(graph, indices=starts[at : at + step])[:, stops]
        return table

    def _embed(self, places: Array) -> Array:
        """Coordinates in which the nearest point is the nearest by Pythagoras, also across the date line."""
        return geodesy.compute_verticals(places) if self.geographic else places

    @cached_property
    def _samples(self) -> tuple[Array, KDTree, Index, float]:
        """The embedded nodes, a tree of points along the segments, the segment of each, and their greatest spacing."""
        nodes = self._embed(self.nodes)
        first, along = nodes[self.ends[:, 0]], nodes[self.ends[:, 1]] - nodes[self.ends[:, 0]]
        chord = np.linalg.norm(along, axis=1)
        spacing = 2 * float(chord.mean())
        pieces = np.ceil(chord / spacing).astype(np.intp)
        owner = np.repeat(np.arange(len(pieces)), pieces)
        share = (np.arange(len(owner)) - (pieces.cumsum() - pieces)[owner] + 0.5) / pieces[owner]
        points = first[owner] + share[:, None] * along[owner]
        return nodes, KDTree(points, balanced_tree=False), owner, spacing

    def _snap(self, places: Array) -> tuple[Index, Array, Array]:
        """Each place's nearest segment, the share of it before the nearest point, and the distance to that."""
        (nodes, tree, owner, spacing), points = self._samples, self._embed(places)
        segment, share, feet = np.empty(len(points), dtype=np.intp), np.empty(len(points)), np.empty_like(points)
        # The nearest point has a sample within half the spacing, and is no farther than the nearest sample.
        for at, (point, reach) in enumerate(zip(points, tree.query(points)[0] + 0.51 * spacing, strict=True)):
            near = owner[tree.query_ball_point(point, reach, return_sorted=True)]
            first, last = nodes[self.ends[near].T]
            along = last - first
            shares = np.clip(((point - first) * along).sum(axis=1) / (along * along).sum(axis=1), 0, 1).round(6)
            nearest = first + shares[:, None] * along
            best = np.linalg.norm(nearest - point, axis=1).argmin()
            segment[at], share[at], feet[at] = near[best], shares[best], nearest[best]
        if self.geographic:
            x, y, z = feet.T
            feet = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
        return segment, share, _measure_lengths(places, feet, self.geographic)

    def _insert_nodes(self, segment: Index, share: Array) -> tuple[csr_array, Index]:
        """The graph with a node at each of these points of segments, and the number of each point's node."""
        inner = (share > 0) & (share < 1)
        node = self.ends[segment, (share == 1).astype(np.intp)]
        cuts, cut = np.unique(np.column_stack([segment, share])[inner], axis=0, return_inverse=True)
        node[inner] = len(self.nodes) + cut.ravel()
        # Each segment that is cut gains a chain beside it: from its first end, through its cuts, to its last end.
        split = np.unique(segment[inner])
        owner = np.concatenate([split, cuts[:, 0].astype(np.intp), split])
        position = np.concatenate([np.zeros(len(split)), cuts[:, 1], np.ones(len(split))])
        chain = np.concatenate([self.ends[split, 0], len(self.nodes) + np.arange(len(cuts)), self.ends[split, 1]])
        order = np.lexsort([position, owner])
        owner, position, chain = owner[order], position[order], chain[order]
        link = np.flatnonzero(owner[1:] == owner[:-1])
        graph = _build_graph(
            len(self.nodes) + len(cuts),
            np.vstack([self.ends, np.column_stack([chain[link], chain[link + 1]])]),
            np.append(self.length, self.length[owner[link]] * np.diff(position)[link]),
            np.append(self.directions, self.directions[owner[link]]),
        )
        return graph, node


def build_network(lines: RoadLines, geographic: bool, metres: float | None, journal: Journal) -> RoadNetwork:
    """On a plane, `metres` is the length of the coordinates' unit, if that is known."""
    require_size(len(lines.vertices))
    try:
        require_memory(_VERTEX_BYTES * len(lines.vertices), "the roads")
    except InputError:
        raise InputError(f"too large for the memory limit; {USE_A_SERVER}") from None
    nodes, ends, directions = _list_segments(lines, geographic)
    if not len(ends):
        raise InputError("it has no road that a car may use")
    length = _measure_lengths(nodes[ends[:, 0]], nodes[ends[:, 1]], geographic)
    part = connected_components(_build_graph(len(nodes), ends, length, directions), connection="strong")[1][ends]
    within = part[:, 0] == part[:, 1]
    if not within.any():
        raise InputError("its roads are one-way, and none leads back to where it started")
    kept = within & (part[:, 0] == np.bincount(part[within, 0], length[within]).argmax())
    # Nodes that are near one another get numbers that are near, which makes the searches over twice as quick.
    used = np.unique(ends[kept])
    used = used[KDTree(nodes[used], balanced_tree=False).indices]
    number = np.zeros(len(nodes), dtype=np.intp)
    number[used] = np.arange(len(used))
    lost = length[~kept].sum() / length.sum()
    journal.note(
        f"Read roads with {counted(len(used), 'node')}"
        + f", and left out {100 * lost:.2g}% of their length that is not connected to the rest" * bool(lost)
    )
    if lost > 0.25:
        journal.warn(
            f"{lost:.0%} of the roads' length is not connected to the largest part, and is not used. Lines join only "
            "where they share a vertex, so they may need to be split where they meet"
        )
    far = FAR_METRES / unit if (unit := 1 if geographic else metres) else _FAR_SHARE * float(np.ptp(nodes, 0).max())
    return RoadNetwork(nodes[used], number[ends[kept]], length[kept], directions[kept], geographic, far, journal)


def _list_segments(lines: RoadLines, geographic: bool) -> tuple[Array, Index, Index]:
    """The distinct nodes, and the ends and directions of the distinct segments that are open."""
    if not len(lines.vertices):
        return lines.vertices, np.zeros((0, 2), dtype=np.intp), lines.directions
    step = _SAME_DEGREES if geographic else 10 ** np.ceil(np.log10(_SAME_SHARE * np.ptp(lines.vertices, 0).max() or 1))

    def round_off(places: Array) -> NDArray[np.complex128]:
        """Each place as one complex number, which NumPy sorts far quicker than a row."""
        return np.ascontiguousarray(np.round(places / step)).view(np.complex128).ravel()

    keys, first, node = np.unique(round_off(lines.vertices), return_index=True, return_inverse=True)
    ends = np.column_stack([node[:-1], node[1:]])
    directions = np.where(lines.line[:-1] == lines.line[1:], lines.directions[lines.line[1:]], 0)
    blocked = np.isin(keys, round_off(lines.barriers))[ends].any(axis=1)
    usable = (directions > 0) & (ends[:, 0] != ends[:, 1]) & ~blocked
    ends, directions = ends[usable], directions[usable]
    # A segment that is drawn twice, perhaps once each way, becomes one with the directions of both.
    turned = ends[:, 0] > ends[:, 1]
    directions = np.where(
        turned & np.isin(directions, (FORWARD, BACKWARD)), FORWARD + BACKWARD - directions, directions
    )
    pairs, segment = np.unique(ends.min(axis=1) * len(keys) + ends.max(axis=1), return_inverse=True)
    merged = np.zeros(len(pairs), dtype=np.intp)
    np.bitwise_or.at(merged, segment, directions)
    return lines.vertices[first], np.column_stack(np.divmod(pairs, len(keys))), merged


def _measure_lengths(starts: Array, stops: Array, geographic: bool) -> Array:
    return geodesy.inverse(starts, stops, "m")[1] if geographic else np.linalg.norm(stops - starts, axis=1)


def _build_graph(size: int, ends: Index, length: Array, directions: Index) -> csr_array:
    """The directed graph, with an arc for each direction of each segment."""
    forward, backward = (directions & FORWARD) > 0, (directions & BACKWARD) > 0
    arcs = np.vstack([ends[forward], ends[backward, ::-1]]).astype(np.int32)
    return csr_array((np.append(length[forward], length[backward]), (arcs[:, 0], arcs[:, 1])), shape=(size, size))
