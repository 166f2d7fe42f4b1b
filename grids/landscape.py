"""A place as plain arrays: cells, their habitat, and which of them touch."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from grids.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]

MOST_CELLS = 2**20


def check_cell_count(cells: float, key: str, remedy: str = "Use fewer, larger cells.") -> None:
    """Refuse a space with more cells than insects' ids have room for."""
    if cells > MOST_CELLS:
        raise InputError(f"this makes {cells:,.0f} cells, and the limit is {MOST_CELLS:,}. {remedy}", key)


@dataclass(frozen=True, eq=False)
class Landscape:
    """The cells of a space, numbered from 0. Agents and equations both read it."""

    kind: str
    area_m2: Floats
    xy_m: Floats
    """Cell centres on a plane, in metres: for distances and drawing."""
    map_xy: Floats
    """Cell centres in the map file's own coordinates: for boxes and points."""
    habitat: Floats
    """Capacity relative to standard habitat. No insect enters a cell at 0."""
    links: Integers = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """Pairs of neighbouring cells, each pair once."""
    openness: Floats = field(default_factory=lambda: np.zeros(0))
    """For each link, the width of the shared border over the distance between centres."""
    length_m: Floats | None = None
    """The length of each cell along a chain or river."""
    shape: tuple[int, int] | None = None
    """A grid's width and height. Cell ``y * width + x`` is in column x and row y, from the lower left."""
    outlines: list[list[Floats]] | None = None
    """Each cell's lines or rings, in the coordinates of ``xy_m``."""
    fields: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The map's attributes, one value a cell."""
    crs: str | None = None
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.area_m2)

    @property
    def habitat_m2(self) -> Floats:
        """Each cell's area in terms of standard habitat: what its capacity is proportional to."""
        return self.area_m2 * self.habitat

    def noting(self, note: str) -> "Landscape":
        """The same landscape with one more note for the report."""
        return replace(self, notes=(*self.notes, note))

    def _graph(self) -> sparse.csr_matrix:
        a, b = self.links[(self.habitat[self.links] > 0).all(axis=1)].T
        straight = np.maximum(np.hypot(*(self.xy_m[a] - self.xy_m[b]).T), 1e-9)
        steps = straight if self.length_m is None else (self.length_m[a] + self.length_m[b]) / 2
        return sparse.csr_matrix((steps, (a, b)), shape=(len(self), len(self)))

    def pieces(self) -> int:
        """How many unconnected pieces the habitat is in."""
        return len(np.unique(connected_components(self._graph(), directed=False)[1][self.habitat > 0]))

    def distance_from(self, cells: Integers) -> Floats:
        """Metres from each cell to the nearest of ``cells``, through habitat; infinite where there is no way."""
        return dijkstra(self._graph(), directed=False, indices=cells, min_only=True)

    def describe(self) -> str:
        """The place in a few words."""
        hectares = self.area_m2[self.habitat > 0].sum() / 1e4
        area = f"{round(hectares / 100, 1):,.10g} km²" if hectares >= 100 else f"{hectares:.3g} ha"
        if self.length_m is not None:
            return f"{self.length_m.sum() / 1000:,.1f} km of river in {len(self):,} segments ({area} of habitat)"
        if self.shape is not None:
            return f"a grid of {self.shape[0]} × {self.shape[1]} cells ({area} of habitat)"
        return f"one isolated patch of {area}" if self.kind == "patch" else f"{len(self):,} parcels ({area})"
