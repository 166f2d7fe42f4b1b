"""Movement rates from real distances, so that spread does not depend on cell size.

Movement is diffusion, discretised by finite volumes. A day is cut into as many hops as keep the chance of leaving
any cell in one hop below ``_MOST_LEAVING``. Flows between two cells balance when both are at capacity, so an
undisturbed population stays as it is at ends, junctions and habitat borders.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from grids.errors import InputError
from grids.landscape import Floats, Integers, Landscape

_MOST_LEAVING = 0.75
MOST_HOPS = 2000


class Routes(NamedTuple):
    """Where an insect can hop from each cell, in the form that compiled rules read."""

    hops: int
    """Hops a day; 0 where nothing moves."""
    thresholds: Floats
    """Per cell, the running total over neighbours of the chance of hopping there, at full mobility."""
    targets: Integers
    """Per cell, its neighbours in that order, then the cell itself."""


class Movement:
    """Daily movement over a landscape.

    ``spread_m2`` is the mean squared displacement in one day at full mobility, in uniform habitat.
    """

    def __init__(self, landscape: Landscape, spread_m2: float) -> None:
        cells = len(landscape)
        source, target = np.concatenate([landscape.links, landscape.links[:, ::-1]]).T
        quality = np.minimum(landscape.habitat[source], landscape.habitat[target])
        usable = quality > 0
        source, target = source[usable], target[usable]
        diffusion = spread_m2 / (2 if landscape.length_m is not None else 4)
        rates = diffusion * (np.tile(landscape.openness, 2) * quality)[usable] / landscape.habitat_m2[source]
        leaving = np.bincount(source, rates, cells)
        hops = math.ceil(leaving.max() / _MOST_LEAVING)
        if hops > MOST_HOPS:
            raise InputError(
                f"cell {leaving.argmax()} is so small that an insect would cross about {leaving.max():,.0f} such "
                f"cells a day, and the limit is {MOST_HOPS * _MOST_LEAVING:,.0f}. Use larger cells.",
                "space",
            )
        chances = sparse.csr_matrix((rates / max(hops, 1), (source, target)), shape=(cells, cells))
        self._change = (chances.T - sparse.diags(leaving / max(hops, 1))).tocsr()
        self.routes = _routes(chances, hops)

    def spread(self, numbers: Floats, mobility: Floats | float = 1.0) -> Floats:
        """The expected numbers after a day's movement. Cells are the first axis; ``mobility`` is from 0 to 1."""
        for _ in range(self.routes.hops):
            movers = (numbers * mobility).reshape(len(numbers), -1)
            numbers = numbers + (self._change @ movers).reshape(numbers.shape)
        return numbers


def _routes(chances: sparse.csr_matrix, hops: int) -> Routes:
    cells = chances.shape[0]
    degree = np.diff(chances.indptr)
    row = np.repeat(np.arange(cells), degree)
    place = np.arange(len(row)) - chances.indptr[row]
    columns = max(degree.max(), 4)  # the rule that moves insects reads four at once
    steps = np.zeros((cells, columns))
    steps[row, place] = chances.data
    targets = np.repeat(np.arange(cells, dtype=np.uint32)[:, None], columns + 1, axis=1)
    targets[row, place] = chances.indices
    return Routes(hops, np.ascontiguousarray(steps.cumsum(axis=1)), targets)


def spread_for_lifetime_distance(mean_distance_m: float, death_rate_per_day: float) -> float:
    """The daily mean squared displacement at which insects on a plane die, on average, this far from their start."""
    return 16 * death_rate_per_day * (mean_distance_m / math.pi) ** 2
