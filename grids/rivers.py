"""Cutting a mapped river network into connected segments."""

import heapq
import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from grids.errors import optional
from grids.landscape import Floats, Landscape, check_cell_count
from grids.maps import Features, convert

_PRECISION_M = 0.01
_OVERSHOOT_M = 0.05


@dataclass
class _Segment:
    length: float
    lines: list[Floats]
    ends: set[object]
    middle: Floats


def river_landscape(features: Features, segment_m: float, width_m: float, join_m: float) -> Landscape:
    """Join the lines into a network and cut it into cells of about ``segment_m``."""
    shapely = optional("shapely", "maps")
    shapes, plane = features.in_metres()
    check_cell_count(shapely.length(shapes).sum() / segment_m, "segment_m", "Use longer segments.")
    parts = shapely.get_parts(shapes)
    parts = parts[shapely.length(parts) > 0]
    bridges = _bridges(shapely, parts, join_m)
    segments = _absorb_short(_cut(_reaches(shapely, [*parts, *bridges]), segment_m), segment_m / 2)
    check_cell_count(len(segments), "segment_m", "Use longer segments.")

    length = np.array([segment.length for segment in segments])
    xy = np.array([segment.middle for segment in segments])
    links, openness = _links(segments, width_m)
    feature = shapely.STRtree(shapes).nearest(shapely.points(xy))
    landscape = Landscape(
        "rivers",
        length * width_m,
        xy,
        convert(xy, plane, features.crs),
        np.ones(len(xy)),
        links,
        openness,
        length_m=length,
        outlines=[segment.lines for segment in segments],
        fields={name: values[feature] for name, values in features.fields.items()},
        crs=features.crs,
        notes=features.notes,
    )
    if bridges:
        landscape = landscape.noting(f"Joined {len(bridges)} line end(s) to lines within {join_m:g} m.")
    if (pieces := landscape.pieces()) > 1:
        landscape = landscape.noting(
            f"The river is in {pieces} unconnected pieces, and no insect crosses between them. "
            f"If they should meet, raise space.join_m above {join_m:g}."
        )
    return landscape


def _bridges(shapely: Any, parts: Any, join_m: float) -> list[Any]:
    """Short lines that carry each loose end to, and just across, the nearest line that it nearly touches."""
    tree = shapely.STRtree(parts)
    bridges = []
    for index, part in enumerate(parts):
        for end in (shapely.get_point(part, 0), shapely.get_point(part, -1)):
            near = tree.query(end, predicate="dwithin", distance=max(join_m, _PRECISION_M))
            near = near[near != index]
            gaps = shapely.distance(end, parts[near])
            if len(near) and gaps.min() > 0:
                start, stop = shapely.get_coordinates(shapely.shortest_line(end, parts[near[gaps.argmin()]]))
                bridges.append(shapely.LineString([start, stop + (stop - start) / gaps.min() * _OVERSHOOT_M]))
    return bridges


def _reaches(shapely: Any, lines: list[Any]) -> list[Floats]:
    """The stretches between junctions and ends, in an order that does not depend on the file's."""
    pieces = shapely.get_parts(shapely.union_all(lines, grid_size=_PRECISION_M))
    ends = shapely.get_coordinates(np.concatenate([shapely.get_point(pieces, 0), shapely.get_point(pieces, -1)]))
    _, node, degree = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    loose = (degree[node.ravel()] == 1).reshape(2, -1).any(axis=0)
    overshoot = loose & (shapely.length(pieces) < 2 * _OVERSHOOT_M)
    merged = shapely.line_merge(shapely.multilinestrings(pieces if overshoot.all() else pieces[~overshoot]))
    reaches = [shapely.get_coordinates(line) for line in shapely.get_parts(merged)]
    reaches = [xy if tuple(xy[0]) <= tuple(xy[-1]) else xy[::-1] for xy in reaches]
    return sorted(reaches, key=lambda xy: (*xy[0], *xy[1]))


def _cut(reaches: list[Floats], segment_m: float) -> list[_Segment]:
    segments = []
    for number, xy in enumerate(reaches):
        along = np.concatenate([[0], np.hypot(*np.diff(xy, axis=0).T).cumsum()])
        count = max(1, round(along[-1] / segment_m))
        marks = np.linspace(0, along[-1], 2 * count + 1)
        points = np.column_stack([np.interp(marks, along, axis) for axis in xy.T])
        bends = np.searchsorted(along, marks[::2])
        nodes = [tuple(xy[0]), *((number, "cut", k) for k in range(1, count)), tuple(xy[-1])]
        for k in range(count):
            line = np.vstack([points[2 * k], xy[bends[k] : bends[k + 1]], points[2 * k + 2]])
            segments.append(_Segment(along[-1] / count, [line], {nodes[k], nodes[k + 1]}, points[2 * k + 1]))
    return segments


def _meeting(segments: list[_Segment]) -> dict[object, set[int]]:
    meeting: dict[object, set[int]] = defaultdict(set)
    for index, segment in enumerate(segments):
        for end in segment.ends:
            meeting[end].add(index)
    return meeting


def _absorb_short(segments: list[_Segment], shortest_m: float) -> list[_Segment]:
    """Merge each stub into its shortest neighbour: a tiny cell would need a great many hops a day."""
    meeting = _meeting(segments)
    queue = sorted((s.length, index) for index, s in enumerate(segments) if s.length < shortest_m)
    absorbed = set()
    while queue:
        length, index = heapq.heappop(queue)
        stub = segments[index]
        neighbours = set().union(*(meeting[end] for end in stub.ends)) - {index}
        if length != stub.length or not neighbours:
            continue
        chosen = min(neighbours, key=lambda other: (segments[other].length, other))
        host = segments[chosen]
        host.length += stub.length
        host.lines += stub.lines
        host.ends |= stub.ends
        for end in stub.ends:
            meeting[end] = meeting[end] - {index} | {chosen}
        absorbed.add(index)
        if host.length < shortest_m:
            heapq.heappush(queue, (host.length, chosen))
    return [segment for index, segment in enumerate(segments) if index not in absorbed]


def _links(segments: list[_Segment], width_m: float) -> tuple[Any, Floats]:
    """Link the cells at each node as resistors that meet in a star, which is how diffusion divides at a fork."""
    openness: dict[tuple[int, int], float] = defaultdict(float)
    for cells in _meeting(segments).values():
        to_node = {cell: 2 * width_m / segments[cell].length for cell in sorted(cells)}
        for a, b in itertools.combinations(to_node, 2):
            openness[a, b] = max(openness[a, b], to_node[a] * to_node[b] / sum(to_node.values()))
    pairs = sorted(openness)
    return np.array(pairs, np.int64).reshape(-1, 2), np.array([openness[pair] for pair in pairs])
