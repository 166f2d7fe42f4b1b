"""Places to draw insects within their cells. The model knows only the cell, so the spot is for the eye."""

from typing import Any

import numpy as np
from matplotlib.path import Path

from abm.draws import Draws
from grids.landscape import Floats, Integers, Landscape
from viz.maps import cell_size

_CANDIDATES = 400


class Spots:
    """Gives each insect a spot in its cell that depends only on its id."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self._draws = Draws(0, 0)
        self._inside: dict[int, Floats] = {}
        self._beside_river_m = 0.008 * np.ptp(landscape.xy_m, axis=0).max()

    def of(self, cells: Integers, ids: Any) -> Floats:
        """The spots of these insects."""
        landscape = self._landscape
        offsets = np.column_stack([self._draws.uniform(axis, ids) for axis in ("spot x", "spot y")]) - 0.5
        if landscape.outlines is None:
            return landscape.xy_m[cells] + offsets * cell_size(landscape) * 0.96
        choices = self._draws.uniform("spot", ids)
        spots = [(found := self._within(cell))[int(u * len(found))] for cell, u in zip(cells, choices, strict=True)]
        return np.reshape(spots, (-1, 2)) + (0 if landscape.length_m is None else 2 * offsets * self._beside_river_m)

    def _within(self, cell: int) -> Floats:
        if cell not in self._inside:
            landscape = self._landscape
            lines = (landscape.outlines or [])[cell]
            if landscape.length_m is not None:
                along = np.linspace(0, len(lines[0]) - 1, 12)
                spots = np.column_stack([np.interp(along, np.arange(len(axis)), axis) for axis in lines[0].T])
            else:
                corners = np.vstack(lines)
                tries = np.random.default_rng(cell).uniform(corners.min(axis=0), corners.max(axis=0), (_CANDIDATES, 2))
                crossings = np.sum([Path(ring).contains_points(tries) for ring in lines], axis=0)
                spots = np.vstack([landscape.xy_m[cell], tries[crossings % 2 == 1]])
            self._inside[cell] = spots
        return self._inside[cell]

    def cell_at(self, point: Floats) -> int:
        """The cell that holds a point, or else the nearest."""
        landscape = self._landscape
        nearest = np.argsort(np.hypot(*(landscape.xy_m - point).T))[:50]
        if landscape.kind == "parcels":
            for cell in nearest:
                if sum(Path(ring).contains_point(tuple(point)) for ring in (landscape.outlines or [])[cell]) % 2:
                    return int(cell)
        return int(nearest[0])
